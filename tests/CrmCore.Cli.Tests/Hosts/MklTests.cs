using CrmCore.Testing;

namespace CrmCore.Cli.Tests.Hosts;

/// <summary>
/// MKL ends its process on a fault, and reads its settings once, so each case has a process of its own.
/// </summary>
public class MklTests : ToolTest
{
    private static string Library
    {
        get
        {
            string? path = Environment.GetEnvironmentVariable("CRMCORE_TEST_MKL");
            Repository.Need(path is not null, "MKL");
            return path!;
        }
    }

    private static string Folder => Path.GetDirectoryName(Library)!;

    [SkippableTheory]
    [InlineData("CONDA_PREFIX")]
    [InlineData("MKLROOT")]
    public void MKL_is_found_with_no_other_setting(string variable) =>
        Assert.Contains(
            "MKL", InProcessOfItsOwn("info", (variable, Path.GetDirectoryName(Folder)!)).Succeeded().Output);

    [SkippableFact]
    public void MKL_draws_the_same_with_64_bit_integers()
    {
        foreach (string layer in new[] { "LP64", "ILP64" })
            Fit(layer, ("CRMCORE_LAPACK", Library), ("MKL_INTERFACE_LAYER", layer)).Succeeded();
        Assert.Equal("MKL", (string?)Summary("ILP64")["backend"]);
        Assert.Equal(Text("LP64/draws.csv"), Text("ILP64/draws.csv"));
    }

    [SkippableTheory]
    [InlineData("libiomp5", "libiomp5.so is missing")]
    [InlineData("libmkl_core", "without its part mkl_core")]
    public void MKL_without_a_part_is_passed_over_or_refused_but_never_called(string part, string cause)
    {
        string library = CopyWithout(part);
        Fit("passed", ("CONDA_PREFIX", At("conda"))).Succeeded();
        Assert.NotEqual("MKL", (string?)Summary("passed")["backend"]);
        Fit("named", ("CRMCORE_LAPACK", library)).Refused(cause);
    }

    [SkippableFact]
    public void MKL_needs_no_OpenMP_for_its_sequential_layer()
    {
        Fit("run", ("CRMCORE_LAPACK", CopyWithout("libiomp5")), ("MKL_THREADING_LAYER", "sequential")).Succeeded();
        Assert.Equal("MKL", (string?)Summary("run")["backend"]);
    }

    private string CopyWithout(string part)
    {
        string copy = Directory.CreateDirectory(At("conda/lib")).FullName;
        foreach (string file in Directory.GetFiles(Folder, "libmkl*").Append(Path.Combine(Folder, "libiomp5.so")))
        {
            string name = Path.GetFileName(file);
            if (name.StartsWith("libmkl_rt", StringComparison.Ordinal))
                File.Copy(file, Path.Combine(copy, name));
            else if (!name.StartsWith(part, StringComparison.Ordinal))
                File.CreateSymbolicLink(Path.Combine(copy, name), file);
        }
        return Path.Combine(copy, Path.GetFileName(Library));
    }

    private Outcome Fit(string folder, params (string, string)[] settings) =>
        InProcessOfItsOwn($"features ~/features --out ~/{folder} --seed 1 --chains 1 --warmup 10 --draws 10", settings);

    private Outcome InProcessOfItsOwn(string line, params (string, string)[] settings) => Child.Run(
        [.. Child.Tool, .. Split(line)], "",
        [("CRMCORE_LAPACK", ""), ("CONDA_PREFIX", ""), ("MKLROOT", ""), .. settings]);
}
