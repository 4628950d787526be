using CrmCore.Sampling;
using CrmCore.Signatures;
using CrmCore.Storage;
using CrmCore.Testing;

namespace CrmCore.Tests.Signatures;

/// <summary>A model file holds every draw and the whole state, so equal files mean equal runs.</summary>
public class SignatureRepeatabilityTests
{
    /// <summary>It has dense and sparse columns, and two blocks of whole rows.</summary>
    private static readonly SignatureSimulation Truth = SignatureModel.Simulate(250, 67, 3, 120, 0.3, seed: 4);

    private static readonly SignatureModel Model =
        new() { Known = new(["first"], [Planted.Row(Truth.Signatures, 0)], Truth.Counts.ColumnNames) };

    private static readonly RunOptions Options = new() { Seed = 5, Chains = 1, Warmup = 16, Draws = 6, Threads = 1 };

    private static readonly Lazy<byte[]> Alone = new(() => Model.Fit(Truth.Counts, Options).ToBytes());

    [Fact]
    public void Threads_change_no_byte()
    {
        Assert.True(new CountLayout(Truth.Counts) is { DenseColumns: > 8, SparseColumns: > 8, HasWholeRows: true });
        Assert.Equal(Alone.Value, Model.Fit(Truth.Counts, Options with { Threads = 2 }).ToBytes());
        Assert.Equal(Alone.Value, Model.Fit(Truth.Counts, Options with { Threads = 5 }).ToBytes());
    }

    [Theory]
    [InlineData(2)]
    [InlineData(3)]
    public void Ranks_change_no_byte(int count) => Assert.Equal(
        Alone.Value,
        ThreadRanks.Run(count, ranks => Model.Fit(Truth.Counts, Options with { Ranks = ranks }).ToBytes()));

    [Fact]
    public void Ranks_may_outnumber_rows_and_columns()
    {
        var counts = CountMatrix.From(new[,] { { 9, 1 }, { 3, 0 } });
        Assert.Equal(
            new SignatureModel().Fit(counts, Options).ToBytes(),
            ThreadRanks.Run(3, ranks => new SignatureModel().Fit(counts, Options with { Ranks = ranks }).ToBytes()));
    }

    [Fact]
    public void An_extended_run_is_an_unbroken_one_and_needs_the_same_counts()
    {
        var saved = (SignatureFit)ModelFit.FromBytes(Model.Fit(Truth.Counts, Options with { Draws = 3 }).ToBytes());
        Assert.Equal(Alone.Value, saved.Resume(Truth.Counts, new ResumeOptions { Draws = 6, Threads = 1 }).ToBytes());
        Assert.Contains(
            "data has changed", Assert.Throws<ArgumentException>(() => saved.Resume(Planted.Truth.Counts)).Message);
    }

    [Theory]
    [InlineData(SamplerKind.Default, null)]
    [InlineData(SamplerKind.Default, 4)]
    [InlineData(SamplerKind.Paper, null)]
    public void A_chain_saved_after_every_sweep_ends_as_an_unbroken_one(SamplerKind sampler, int? truncate)
    {
        var layout = new CountLayout(SignatureModel.Simulate(20, 14, 3, 30, 0.1, seed: 1).Counts);
        SignatureSetup setup = new SignatureModel().SetupFor(layout.Matrix);
        var options = new ChainOptions { Seed = 1, Threads = 1, Sampler = sampler, Truncate = truncate, Warmup = 120 };
        SignatureSampler Start() => new(setup, layout, new(() => new Sketch(layout)), ChainContext.Single(options));
        SignatureSampler unbroken = Start(), resumed = Start();
        for (int exact = 0; exact < 5; exact += unbroken.IsWarm ? 1 : 0)
        {
            byte[] saved = StateWriter.Capture(resumed.Write);
            (resumed = Start()).Read(new StateReader(saved));
            resumed.Advance();
            unbroken.Advance();
        }
        Assert.Equal(StateWriter.Capture(unbroken.Write), StateWriter.Capture(resumed.Write));
    }
}
