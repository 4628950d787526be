using CrmCore.Numerics;
using MathNet.Numerics;

namespace CrmCore.Features;

/// <summary>
/// The inexact part of warm-up. With few rows the posterior's modes are shallow, so the chain starts on a handful and
/// takes in half as many again at each stage, with births capped and redundant features deleted.
/// </summary>
internal sealed class GrowthStages
{
    private const int FirstRows = 8;
    private const int RescueEvery = 8;
    private const int DeleteEvery = 4;
    private const int MostXorAttempts = 2000;

    /// <summary>
    /// Spells of passes over X with the noise sd this much too large melt blends of true features, which otherwise
    /// set for good. At 2 the true features melt too.
    /// </summary>
    private const double Heat = 1.45;

    private const int HeatPeriod = 8;

    private readonly FeatureState state;
    private readonly FeatureSweep sweep;
    private readonly DeleteAndRepair deletion;
    private readonly int? truncation;
    private readonly List<(int Rows, int Start, int End)> stages = [];

    /// <param name="state">The chain's state.</param>
    /// <param name="sweep">Its steps.</param>
    /// <param name="options">Its options.</param>
    /// <param name="mostSweeps">The stages are shortened to fit in this many sweeps.</param>
    public GrowthStages(FeatureState state, FeatureSweep sweep, ChainOptions options, int? mostSweeps)
    {
        (this.state, this.sweep, truncation) = (state, sweep, options.Truncate);
        deletion = new DeleteAndRepair(state, sweep);

        List<int> sizes = [];
        for (long rows = FirstRows; rows < state.Setup.Rows; rows += rows / 2)
            sizes.Add((int)rows);
        sizes.AddRange([state.Setup.Rows, state.Setup.Rows]);

        // Small stages are cheap, and they are where the features are decided.
        static int Length(int rows) => rows is > 30 and < 400 ? 64 : rows <= 4000 ? 32 : 16;
        long planned = sizes.Sum(Length), allowed = Math.Min(mostSweeps ?? planned, planned), sofar = 0;
        foreach (int rows in sizes)
        {
            sofar += Length(rows);
            stages.Add((rows, Sweeps, Sweeps = (int)(sofar * allowed / planned)));
        }
    }

    public int Sweeps { get; }

    private int BirthsAllowed =>
        Math.Min(8 + state.Measure.ActiveCount / 16, (truncation ?? int.MaxValue) - state.Measure.ActiveCount);

    public void Advance(int done, StreamKey key)
    {
        (int rows, int start, int end) = stages.Find(stage => done < stage.End);
        int left = end - 1 - done;
        state.Measure.Truncation = null;
        if (done == start)
            Admit(rows, key.Branch(0));
        if ((done - start) % RescueEvery == 0)
            RowRescue.Run(state, sweep.Kernel, key.Branch(1));
        sweep.Imputation.Draw(key.Branch(2));
        if (done > 0)
            HyperparameterSteps.DrawVariances(state, key.Branch(3));

        int active = state.Measure.ActiveCount;
        sweep.Xor.Climb(Math.Min(active * active, MostXorAttempts), key.Branch(4));
        if (left % DeleteEvery == DeleteEvery - 1)
            PairFactoring.Run(state, BirthsAllowed);
        sweep.Singletons.Run(everyTiles: 1, key.Branch(5), BirthsAllowed);
        HyperparameterSteps.DrawMass(state, key.Branch(3));
        DrawRates(key.Branch(6));
        sweep.Traits.Draw(key.Branch(7));

        bool isHot = rows < state.Setup.Rows && left / HeatPeriod % 2 == 1;
        DrawCounts(key.Branch(8), isHot ? Heat : 1);
        if (left % DeleteEvery == 0)
            deletion.Run();
        if (done == Sweeps - 1)
            Finish(key.Branch(9));
    }

    /// <summary>Takes in all the rows at once, and stops growing.</summary>
    public void Abandon(StreamKey key)
    {
        state.Measure.Truncation = null;
        Admit(state.Setup.Rows, key.Branch(0));
        Finish(key.Branch(9));
    }

    /// <summary>New rows take up the features that there are before they may change them.</summary>
    private void Admit(int rows, StreamKey key)
    {
        if (rows == state.X.Rows)
            return;

        // Steps of the golden ratio spread each stage's rows evenly, whatever order the table is sorted in.
        long total = state.Setup.Rows, step = (long)(total * 0.6180339887498949);
        long shift = new StreamKey(0).Stream().NextIndex((int)total);
        while (Euclid.GreatestCommonDivisor(step, total) != 1)
            step++;
        state.Admit(row => (row * step + shift) % total < rows);
        state.Measure.DropUnused();
        for (int pass = 0; pass < 3; pass++)
        {
            DrawCounts(key.Branch(pass));
            sweep.Imputation.Draw(key.Branch(pass).Branch(2));
        }
    }

    /// <summary>Only active atoms take part while the rows grow.</summary>
    private void DrawRates(StreamKey key)
    {
        state.Measure.Update(key);
        state.Measure.DropUnused();
        state.Reserve();
    }

    private void DrawCounts(StreamKey key, double heat = 1)
    {
        Hyperparameters real = state.Hyperparameters;
        state.Hyperparameters = real with { NoiseSd = real.NoiseSd * heat };
        sweep.Counts.Slices.Cover(state.Measure.Count);
        sweep.Counts.Draw(pairs: state.Measure.Count, key);
        state.Hyperparameters = real;
    }

    /// <summary>Leaves a state that an exact sweep can start from.</summary>
    private void Finish(StreamKey key)
    {
        DrawRates(key.Branch(0));
        state.Measure.Truncation = truncation;
        state.Measure.Extend(0, key.Branch(1));
        state.Reserve();
        sweep.Traits.Draw(key.Branch(2));
    }
}
