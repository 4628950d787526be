using CrmCore.Features;
using CrmCore.Numerics;
using CrmCore.Testing;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;

namespace CrmCore.Tests.Features;

/// <summary>The trait update on each linear algebra library, against dense formulas.</summary>
public class BackendTests
{
    public static TheoryData<string> Backends => ["MKL", "OpenBLAS", "Math.NET"];

    [SkippableTheory]
    [MemberData(nameof(Backends))]
    public void Traits_are_drawn_from_their_conditional(string backend)
    {
        (GaussianChain chain, Matrix<double> x, Matrix<double> y, Vector<double> priors) = Prepare(backend);
        double noise = chain.Hyperparameters.NoiseVariance;
        Matrix<double> covariance =
            (x.TransposeThisAndMultiply(x) / noise + Matrix<double>.Build.DenseOfDiagonalVector(1 / priors)).Inverse();
        Matrix<double> mean = covariance * x.TransposeThisAndMultiply(y) / noise;
        int[] columns = chain.State.ActiveColumns(withOffset: true).ToArray();
        Assert.Equal(
            mean.ToRowMajorArray(),
            chain.Sweep.Traits.Means(columns).ToArray(),
            (left, right) => Math.Abs(left - right) < 1e-9);

        const int Draws = 120_000;
        int last = columns.Length - 1;
        MonteCarlo first = new("mean", Draws), variance = new("variance", Draws);
        MonteCarlo across = new("between features", Draws), within = new("between columns", Draws);
        for (int draw = 0; draw < Draws; draw++)
        {
            chain.Sweep.Traits.Draw(new StreamKey((ulong)draw));
            double Deviation(int feature, int column) =>
                chain.State.Trait(columns[feature])[column] - mean[feature, column];
            first.Add(Deviation(1, 0));
            variance.Add(Deviation(last, 2) * Deviation(last, 2));
            across.Add(Deviation(0, 1) * Deviation(1, 1));
            within.Add(Deviation(1, 0) * Deviation(1, 1));
        }
        first.ShouldMatch(0);
        variance.ShouldMatch(covariance[last, last]);
        across.ShouldMatch(covariance[0, 1]);
        within.ShouldMatch(0);
    }

    [SkippableTheory]
    [MemberData(nameof(Backends))]
    public void The_evidence_is_the_density_of_the_table(string backend)
    {
        (GaussianChain chain, Matrix<double> x, Matrix<double> y, Vector<double> priors) = Prepare(backend);
        Matrix<double> amongRows = x * Matrix<double>.Build.DenseOfDiagonalVector(priors) * x.Transpose()
            + Matrix<double>.Build.DenseIdentity(y.RowCount) * chain.Hyperparameters.NoiseVariance;
        var table = new MatrixNormal(y * 0, amongRows, Matrix<double>.Build.DenseIdentity(y.ColumnCount));
        Assert.Equal(Math.Log(table.Density(y)), chain.Sweep.Traits.LogEvidence(), 1e-8);
    }

    [SkippableTheory]
    [MemberData(nameof(Backends))]
    public void A_matrix_that_is_not_positive_definite_is_reported(string backend) =>
        Assert.False(Load(backend).TryFactor([1, 2, 2, 1], 2));

    [SkippableTheory]
    [MemberData(nameof(Backends))]
    public void A_chain_matches_the_exact_posterior(string backend)
    {
        const int Sweeps = 30_000;
        var oracle = OracleCase.Named("missing-cells");
        var model = new FeatureModel
        {
            Mass = (double?)oracle["mass"],
            Concentration = (double)oracle["concentration"]!,
            NoiseSd = (double?)oracle["noise_sd"],
            FeatureSd = (double?)oracle["feature_sd"],
            Offset = false,
        };
        GaussianChain chain = FeatureChains.Create(
            model, oracle.Rows, new ChainOptions { Seed = 1, Threads = 1 }, new() { Algebra = Load(backend) });
        while (!chain.IsWarm)
            chain.Advance();
        MonteCarlo active = new("active", Sweeps);
        for (int sweep = 0; sweep < Sweeps; sweep++)
        {
            chain.Advance();
            active.Add(chain.ActiveCount);
        }
        active.ShouldMatchClosely((double)oracle.Expected["mean_active"]!, visibleBias: MonteCarlo.Brief);
    }

    [SkippableFact]
    public void A_steady_sweep_on_a_native_library_allocates_nothing()
    {
        Table table = new FeatureModel().Simulate(3000, 20, seed: 1).Table;
        var chain = FeatureChains.Create(
            new FeatureModel(), table, new ChainOptions { Seed = 1, Threads = 1 },
            new() { Algebra = Load("OpenBLAS") });
        while (!chain.IsWarm)
            chain.Advance();

        // A sweep that needs more atoms than any before it grows buffers, and so may one that draws on the shared pool.
        int allocating = Enumerable.Range(0, 200).Count(_ =>
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            chain.Advance();
            return GC.GetAllocatedBytesForCurrentThread() > before;
        });
        Assert.InRange(allocating, 0, 10);
    }

    [Fact]
    public void A_named_library_that_cannot_be_loaded_is_an_error() =>
        Assert.Contains(
            "/no/such/library.so",
            Assert.Throws<ArgumentException>(() => LinearAlgebra.Find("/no/such/library.so")).Message);

    private static LinearAlgebra Load(string backend)
    {
        LinearAlgebra? found = backend switch
        {
            "MKL" =>
                Environment.GetEnvironmentVariable("CRMCORE_TEST_MKL") is { } path ? LinearAlgebra.Find(path) : null,
            "OpenBLAS" => NativeLapack.TryLoad("libopenblas.so.0"),
            _ => LinearAlgebra.Find("managed"),
        };
        Repository.Need(found is not null, backend);
        Assert.StartsWith(backend, found!.Name, StringComparison.Ordinal);
        return found;
    }

    private static (GaussianChain Chain, Matrix<double> X, Matrix<double> Y, Vector<double> Priors) Prepare(
        string backend)
    {
        var model = new FeatureModel { Mass = 2, NoiseSd = 0.3, FeatureSd = 1 };
        Table table = model.Simulate(20, 3, seed: 1).Table;
        var chain = FeatureChains.Create(
            model, table, new ChainOptions { Seed = 1, Warmup = 200 }, new() { Algebra = Load(backend) });
        while (!chain.IsWarm)
            chain.Advance();

        FeatureState state = chain.State;
        int[] columns = state.ActiveColumns(withOffset: true).ToArray();
        Assert.True(columns.Length >= 3, "The test needs an offset and two features.");
        return (
            chain,
            Matrix<double>.Build.Dense(
                table.Rows, columns.Length, (row, index) => state.X.Masks(columns[index])[0] >> row & 1),
            Matrix<double>.Build.Dense(
                table.Rows, table.Columns, (row, column) => state.Setup.Scaling.ToWorking(table[row, column], column)),
            Vector<double>.Build.Dense(columns.Length, index => state.PriorVariance(columns[index])));
    }
}
