using CrmCore.Signatures;
using CrmCore.Verification;

namespace CrmCore.Properties.Signatures;

/// <summary>
/// Each move, and the whole sweep, must leave the joint distribution of the state and the counts as it is. Small counts
/// take the sparse steps with their events on zeros, and large ones the dense steps.
/// </summary>
public class SignatureSweepProperties
{
    private static readonly SignatureModel Small =
        new() { Mass = 1.3, WordPrior = 0.6, Dispersion = 0.8, WeightMean = 3, WeightShape = 1.5 };

    private static readonly SignatureModel Large = Small with { Dispersion = 0.02, WeightMean = 3000, WeightShape = 1 };

    private static readonly SignatureModel Learned = new() { WeightMean = 6, Concentration = 2 };

    private static readonly Dictionary<string, (ToySignatures Toy, SignatureMoves Moves)> Cases = new()
    {
        ["dense columns"] = (new(Large, 4, 5), SignatureMoves.Columns),
        ["dense columns, Poisson"] =
            (new(Small with { Dispersion = 0 }, 3, 5) { DenseFrom = 0 }, SignatureMoves.Columns),
        ["sparse columns"] =
            (new(Small with { Mass = 2.5 }, 4, 3) { DenseFrom = 1e18, Known = 1 }, SignatureMoves.Columns),
        ["scales"] = (new(Small, 3, 3), SignatureMoves.Scales),
        ["joint, small counts"] = (new(Small, 3, 3) { Known = 2 }, SignatureMoves.Joint),
        ["joint, large counts"] = (new(Large with { Dispersion = 0 }, 3, 5), SignatureMoves.Joint),
        ["weights, sparse"] = (new(Small, 2, 4) { DenseFrom = 1e18 }, SignatureMoves.Weights),
        ["weights, large counts"] = (new(Large with { Mass = 2.5 }, 2, 6), SignatureMoves.Weights),
        ["flips, sparse"] = (new(Small, 3, 4) { DenseFrom = 1e18, Head = 0 }, SignatureMoves.Flips),
        ["flips, large counts"] =
            (new(Large with { Mass = 2.5, WordPrior = 3 }, 3, 5) { Head = 3 }, SignatureMoves.Flips),
        ["dispersion, sparse"] =
            (new(Small with { Dispersion = null }, 4, 4) { DenseFrom = 1e18 }, SignatureMoves.Dispersion),
        ["dispersion, large counts"] = (new(Large with { Dispersion = null }, 3, 4), SignatureMoves.Dispersion),
        ["all, learned"] = (new(Learned, 3, 5) { DenseFrom = 2, Known = 1 }, SignatureMoves.All),
        ["all, large counts"] = (new(Large with { WeightShape = 0.7 }, 3, 5), SignatureMoves.All),
        ["all, only known"] = (new(Small with { OnlyKnown = true }, 3, 4) { Known = 8 }, SignatureMoves.All),
        ["all, finite"] = (new(Learned, 3, 3) { Options = new() { Truncate = 3 } }, SignatureMoves.All),
    };

    private static readonly Dictionary<string, Func<SignatureSampler, double>> Statistics = new()
    {
        ["K⁺"] = chain => Active(chain).Count,
        ["presences"] = chain => Active(chain).Sum(signature => signature.Uses),
        ["last active index"] = chain => chain.Measure.LastActive,
        ["α"] = chain => chain.State.Mass,
        ["β"] = chain => chain.State.WordPrior,
        ["δ"] = chain => chain.State.Dispersion,
        ["sum of weights"] = chain => Active(chain).Sum(signature => signature.Weights.Sum()),
        ["sum of log weights"] = chain =>
            Active(chain).Sum(signature => signature.Weights.Where(weight => weight > 0).Sum(Math.Log)),
        ["mean entry"] = chain => Entries(chain).Average(),
        ["mean log entry"] = chain => Entries(chain).Average(Math.Log),
        ["residuals"] = chain => OverCells(chain, (count, mean, variance) => (count - mean) / Math.Sqrt(variance)),
        ["squared residuals"] = chain =>
            OverCells(chain, (count, mean, variance) => Math.Pow(count - mean, 2) / variance),
        ["means of zeros"] = chain => OverCells(chain, (count, mean, _) => count == 0 ? mean : 0),
    };

    public static TheoryData<string> Names => [.. Cases.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void A_move_leaves_the_joint_distribution_invariant(string name)
    {
        JointReport report = Test(Cases[name].Toy, Cases[name].Moves, _ => { });
        Assert.True(report.Passed, report.ToString());
    }

    /// <summary>
    /// The test has the power that the others rely on: a weight's prior that is a third off fails it.
    /// </summary>
    [Fact]
    public void A_planted_fault_is_found()
    {
        static void Fault(SignatureState state) =>
            Array.Fill(state.WeightRates, 1.5 * Small.WeightShape / Small.WeightMean!.Value);
        Assert.False(Test(new(Small, 6, 3), SignatureMoves.Joint, Fault).Passed);
    }

    private static JointReport Test(ToySignatures toy, SignatureMoves moves, Action<SignatureState> change) =>
        Invariance.TestJoint(
            toy.Draw,
            (SignatureSampler chain, ref RandomSource random) =>
            {
                change(chain.State);
                chain.Sweep.Moves = moves;
                chain.Sweep.Run(chain.Schedule, new Numerics.StreamKey(random.NextBits()));
                return chain;
            },
            Statistics,
            new JointOptions { Draws = 1000 * Depth.Factor, Steps = 6 });

    private static List<Signature> Active(SignatureSampler chain)
    {
        List<Signature> active = [];
        chain.State.ListActive(active);
        return active;
    }

    private static IEnumerable<double> Entries(SignatureSampler chain) =>
        Active(chain).Except(chain.State.Known).SelectMany(signature => signature.Trait).DefaultIfEmpty(0.2);

    private static double OverCells(SignatureSampler chain, Func<double, double, double, double> term)
    {
        (CountLayout layout, List<Signature> active, double sum) = (chain.State.Layout, Active(chain), 0);
        for (int cell = 0; cell < layout.Rows * layout.Columns; cell++)
        {
            (int row, int column) = Math.DivRem(cell, layout.Columns);
            double mean = active.Sum(signature => signature.Weights[row] * signature.Trait[layout.PositionOf[column]]);
            sum += term(layout.Matrix[row, column], mean, 0.5 + mean + chain.State.Dispersion * mean * mean);
        }
        return sum;
    }
}
