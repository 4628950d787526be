using System.Text.RegularExpressions;
using CrmCore.Testing;
using Mono.Cecil;

namespace CrmCore.Tests.Layout;

/// <summary>Holds the library to the layers of docs/architecture.md.</summary>
public class LayerTests
{
    private const string Facade = "the façade";

    /// <summary>A folder may use itself and the lines above its own.</summary>
    private static readonly string[][] Layers =
    [
        ["Storage"],
        ["Numerics"],
        ["Contracts", "Data"],
        ["Priors"],
        ["Sampling"],
        ["Summaries"],
        ["Runs"],
        ["Engine"],
        ["Factors", "Features", "Signatures", "Topics"],
        [Facade],
    ];

    private static readonly string Library = Path.Combine(Repository.Root, "src", "CrmCore");

    private static readonly string[] Sources =
    [
        .. Directory.GetFiles(Library, "*.cs", SearchOption.AllDirectories)
            .Where(file => FolderOf(file) is not ("bin" or "obj")),
    ];

    [Fact]
    public void Every_dependency_points_to_a_lower_layer()
    {
        Dictionary<string, string> homes = Sources.SelectMany(
            file => Declared(File.ReadAllText(file)), (file, type) => (type, folder: FolderOf(file)))
            .Distinct().ToDictionary();
        using var module = ModuleDefinition.ReadModule(typeof(Table).Assembly.Location);
        var uses = (
            from type in module.GetTypes()
            from used in Mentions(type).SelectMany(Parts)
            select (User: NameOf(type), Used: NameOf(used)) into use
            where homes.ContainsKey(use.User) && homes.ContainsKey(use.Used) && homes[use.User] != homes[use.Used]
            select use).Distinct().ToList();

        Assert.Contains(("CrmCore.Runs.RunLoop", "CrmCore.Sampling.ChainContext"), uses);
        string[] upward =
        [
            .. uses.Where(use => LayerOf(homes[use.Used]) >= LayerOf(homes[use.User]))
                .Select(use => $"{use.User} in {homes[use.User]} uses {use.Used} in {homes[use.Used]}"),
        ];
        Assert.True(upward.Length == 0, string.Join('\n', upward));
    }

    [Fact]
    public void No_folder_has_more_than_twenty_files() =>
        Assert.DoesNotContain(Sources.CountBy(file => Path.GetDirectoryName(file)!), folder => folder.Value > 20);

    private static string FolderOf(string file) =>
        Path.GetRelativePath(Library, file).Split(Path.DirectorySeparatorChar) is [var top, _, ..] ? top : Facade;

    private static int LayerOf(string folder) => Layers.Index().Single(layer => layer.Item.Contains(folder)).Index;

    /// <summary>Public types keep one namespace wherever they live, so only the source tells their folder.</summary>
    private static IEnumerable<string> Declared(string source)
    {
        const string Declaration =
            @"^(?:public|internal) (?:\w+ )*?(?:class|struct|record|interface|enum|delegate \S+) "
            + @"(?:struct )?(\w+)";
        string space = Regex.Match(source, @"^namespace ([\w.]+);", RegexOptions.Multiline).Groups[1].Value;
        return Regex.Matches(source, Declaration, RegexOptions.Multiline).Select(match => $"{space}.{match.Groups[1]}");
    }

    private static string NameOf(TypeReference type) =>
        type.DeclaringType is { } outer ? NameOf(outer) : $"{type.Namespace}.{type.Name.Split('`')[0]}";

    private static IEnumerable<TypeReference?> Mentions(TypeDefinition type) =>
    [
        type.BaseType,
        .. type.Interfaces.Select(each => each.InterfaceType),
        .. type.Fields.Select(field => field.FieldType),
        .. type.Methods.SelectMany(Mentions),
        .. from method in type.Methods
           where method.HasBody
           from instruction in method.Body.Instructions
           from mention in Mentions(instruction.Operand)
           select mention,
    ];

    private static IEnumerable<TypeReference?> Mentions(object? operand) => operand switch
    {
        TypeReference type => [type],
        FieldReference field => [field.DeclaringType, field.FieldType],
        MethodReference method =>
        [
            method.DeclaringType, method.ReturnType, .. method.Parameters.Select(each => each.ParameterType),
            .. (method as IGenericInstance)?.GenericArguments ?? [],
        ],
        _ => [],
    };

    /// <summary>Takes arrays, pointers and generic instances apart.</summary>
    private static IEnumerable<TypeReference> Parts(TypeReference? type) => type switch
    {
        null or GenericParameter => [],
        GenericInstanceType generic => [generic.ElementType, .. generic.GenericArguments.SelectMany(Parts)],
        TypeSpecification wrapped => Parts(wrapped.ElementType),
        _ => [type],
    };
}
