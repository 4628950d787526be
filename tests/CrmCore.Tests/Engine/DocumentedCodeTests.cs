using System.Text.RegularExpressions;
using CrmCore.Testing;

namespace CrmCore.Tests.Engine;

/// <summary>The code on these pages is quoted from files that are compiled and run.</summary>
public partial class DocumentedCodeTests
{
    private static readonly string[] Sources =
    [
        "examples/CustomLikelihood/LaplaceRows.cs",
        "examples/CustomLikelihood/Program.cs",
        "props/CrmCore.Properties/Kit/EnumerationTests.cs",
        "props/CrmCore.Properties/Kit/JointTests.cs",
        "props/CrmCore.Properties/Engine/UserModelJointTests.cs",
    ];

    [Theory]
    [InlineData("docs/own-models.md")]
    [InlineData("docs/verification.md")]
    public void Every_block_of_code_is_a_quotation(string page)
    {
        string sources = string.Concat(Sources.Select(Unindented));
        MatchCollection blocks = CodeBlock().Matches(Unindented(page));
        Assert.NotEmpty(blocks);
        Assert.All(blocks, block => Assert.Contains(block.Groups[1].Value, sources));
    }

    [Theory]
    [InlineData("examples/CustomLikelihood/LaplaceRows.cs")]
    [InlineData("examples/CustomLikelihood/Program.cs")]
    public void The_example_is_shown_whole(string file) =>
        Assert.Contains(Unindented(file), Unindented("docs/own-models.md"));

    private static string Unindented(string file) =>
        string.Concat(File.ReadLines(Path.Combine(Repository.Root, file)).Select(line => line.Trim() + "\n"));

    [GeneratedRegex("```csharp\n(.*?)```", RegexOptions.Singleline)]
    private static partial Regex CodeBlock();
}
