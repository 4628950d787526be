using System.Diagnostics;
using System.Runtime.InteropServices;
using CrmCore.Numerics;
using CrmCore.Testing;

namespace CrmCore.Tests.Numerics;

/// <summary>Finding a native library, and sharing it with a host.</summary>
public sealed unsafe class LapackTests : IDisposable
{
    private const string OpenMpBuild = "/usr/lib/x86_64-linux-gnu/openblas-openmp/libopenblas.so.0";

    private readonly ScratchFolder scratch = new();

    private static bool OnLinuxX64 =>
        OperatingSystem.IsLinux() && RuntimeInformation.ProcessArchitecture == Architecture.X64;

    public void Dispose() => scratch.Dispose();

    [Theory]
    [InlineData("LINUX", "conda/lib/libmkl_rt.so.3")]
    [InlineData("LINUX", "oneapi/lib/intel64/libmkl_rt.so.1")]
    [InlineData("LINUX", "python/libmkl_rt.so.2")]
    [InlineData("LINUX", "python/libscipy_openblas64_-56d6093b.so")]
    [InlineData("OSX", "conda/lib/libmkl_rt.2.dylib")]
    [InlineData("OSX", "conda/lib/libopenblas.0.dylib")]
    [InlineData("WINDOWS", "conda/Library/bin/mkl_rt.3.dll")]
    [InlineData("WINDOWS", "oneapi/bin/mkl_rt.2.dll")]
    public void A_library_is_looked_for_where_its_installer_puts_it(string system, string file)
    {
        string path = Path.GetFullPath(scratch[file]);
        Directory.CreateDirectory(Path.GetDirectoryName(path)!);
        File.WriteAllText(path, "");
        var search = new LapackSearch(
            OSPlatform.Create(system), name => scratch[name == "MKLROOT" ? "oneapi" : "conda"], [scratch["python"]]);
        Assert.Contains(path, search.Candidates());
        Assert.Equal(system == "OSX", search.Candidates().Last() == LapackSearch.Accelerate);
    }

    /// <summary>The library is a stand-in with the spelling and the integers of the wheels' own builds.</summary>
    [SkippableTheory]
    [InlineData("", "int")]
    [InlineData("64_", "long")]
    public void The_wheels_OpenBLAS_is_bound_and_gets_its_threads_back(string suffix, string whole)
    {
        Repository.Need(OnLinuxX64 && File.Exists("/usr/bin/gcc"), "gcc");
        File.WriteAllText(scratch["blas.c"], $$"""
            static int threads = 4;
            int scipy_openblas_get_num_threads{{suffix}}(void) { return threads; }
            void scipy_openblas_set_num_threads{{suffix}}(int count) { threads = count; }
            void scipy_dtrsm_{{suffix}}(void) {}
            void scipy_dpotrf_{{suffix}}(
                char *side, {{whole}} *order, double *cells, {{whole}} *stride, {{whole}} *status)
            {
                cells[0] = threads, cells[1] = *order, cells[2] = *stride, *status = 0;
            }
            """);
        using (var gcc = Process.Start("gcc", ["-shared", "-fPIC", scratch["blas.c"], "-o", scratch["blas.so"]]))
            gcc.WaitForExit();

        LinearAlgebra algebra = LinearAlgebra.Find(scratch["blas.so"]);
        double[] seen = new double[4];
        Assert.True(algebra.TryFactor(seen, 2));
        Assert.Equal("OpenBLAS", algebra.Name);
        Assert.Equal([1, 2, 2, 0], seen);
        Assert.Equal(
            4, ((delegate* unmanaged<int>)Export(scratch["blas.so"], $"scipy_openblas_get_num_threads{suffix}"))());
    }

    [SkippableFact]
    public void An_OpenMP_build_of_OpenBLAS_starts_no_thread()
    {
        Repository.Need(OnLinuxX64 && File.Exists(OpenMpBuild), "The OpenMP build of OpenBLAS");
        Assert.Equal((1, 3), FactorOnNewThread(OpenMpBuild, "omp_set_num_threads", "omp_get_max_threads"));
    }

    [SkippableFact]
    public void MKL_starts_no_thread_and_keeps_the_hosts_count()
    {
        string? path = Environment.GetEnvironmentVariable("CRMCORE_TEST_MKL");
        Repository.Need(path is not null, "MKL");
        Assert.Equal((1, 3), FactorOnNewThread(path!, "MKL_Set_Num_Threads_Local", "MKL_Set_Num_Threads_Local"));
    }

    private static nint Export(string library, string symbol) =>
        NativeLibrary.GetExport(NativeLibrary.Load(library), symbol);

    /// <summary>The host asks for three threads. Any that the library starts inherit their parent's name.</summary>
    private static (int Threads, int HostSetting) FactorOnNewThread(string library, string setter, string getter)
    {
        const int Order = 500;
        LinearAlgebra algebra = LinearAlgebra.Find(library);
        double[] matrix = [.. Enumerable.Range(0, Order * Order).Select(cell => cell % (Order + 1) == 0 ? 2.0 : 1)];
        (int, int) found = default;
        string name = $"host {setter[..3]}";
        var thread = new Thread(() =>
        {
            ((delegate* unmanaged<int, void>)Export(library, setter))(3);
            algebra.TryFactor(matrix, Order);
            algebra.Solve(matrix, Order, new double[Order * Order], Order, transposed: false);
            found = (ThreadsNamed(name), ((delegate* unmanaged<int, int>)Export(library, getter))(0));
        })
        { Name = name };
        thread.Start();
        thread.Join();
        Assert.Equal(Math.Sqrt(2), matrix[0], 1e-12);
        return found;
    }

    private static int ThreadsNamed(string name) => Directory.GetDirectories("/proc/self/task").Count(task =>
    {
        try
        {
            return File.ReadAllText($"{task}/comm").TrimEnd() == name;
        }
        catch (IOException)
        {
            return false;
        }
    });
}
