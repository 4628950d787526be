using System.Runtime.Intrinsics;
using CrmCore.Numerics;
using CrmCore.Sampling;
using CrmCore.Signatures;
using MathNet.Numerics;

namespace CrmCore.Tests.Signatures;

/// <summary>The vector kernels against plain formulas, at sizes with several blocks and ragged ends.</summary>
public class SignatureKernelTests
{
    [Fact]
    public void The_logarithm_is_right_to_rounding()
    {
        var random = new RandomSource(1);
        for (int trial = 0; trial < 20_000; trial++)
        {
            double value = Math.Exp((random.NextUniform() - 0.5) * (trial % 2 == 0 ? 1300 : 3));
            Assert.Equal(
                Math.Log(value), Quads.Log(Vector256.Create(value))[2], 1e-15 * (1 + Math.Abs(Math.Log(value))));
        }
    }

    [Theory]
    [InlineData(0)]
    [InlineData(0.07)]
    public void The_recorded_likelihood_is_the_negative_binomial_one(double dispersion)
    {
        SignatureState state = Settled(dispersion).State;
        Assert.Equal(0, state.Layout.SparseColumns);
        Assert.Equal(LogLikelihood(state), state.LogLikelihood, 1e-5);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(0.07)]
    public void The_whole_matrix_has_the_same_differences_and_slopes(double dispersion)
    {
        SignatureState state = Settled(dispersion).State;
        List<Signature> active = [];
        state.ListActive(active);
        var kernel = new MatrixKernel(state.Layout, new Workers(2));
        kernel.Prepare(active, dispersion);
        double[] values = new double[kernel.Length], slopes = new double[kernel.Length];
        foreach ((int atom, Signature signature) in active.Index())
            signature.Trait.CopyTo(values, atom * kernel.Width);
        Enumerable.Range(0, state.Layout.Rows).SelectMany(row => kernel.Rows[row].ToArray())
            .Select(member => member.Weight).ToArray().CopyTo(values, kernel.Entries);

        int lastRow = state.Layout.Rows - 1, lastColumn = state.Layout.Columns - 1;
        (double[], int, int)[] changes =
        [
            (active[^1].Trait, lastColumn, (active.Count - 1) * kernel.Width + lastColumn),
            (active[kernel.Rows[lastRow][^1].Atom].Weights, lastRow, kernel.Length - 1),
        ];
        foreach ((double[] owner, int index, int place) in changes)
        {
            (double plain, double fast) = (LogLikelihood(state), kernel.Slopes(values, slopes, withValue: true));
            (double slope, double step) = (slopes[place], 1e-3 * values[place]);
            owner[index] = values[place] += step;
            double gain = LogLikelihood(state) - plain;
            Assert.Equal(gain, kernel.Slopes(values, slopes, withValue: true) - fast, 1e-6);
            Assert.Equal(gain, step * (slope + slopes[place]) / 2, 1e-4);
        }
    }

    /// <summary>A wrong force would leave the step exact, and useless.</summary>
    [Fact]
    public void Short_leaps_conserve_energy()
    {
        SignatureSampler chain = Settled(0.07);
        chain.Sweep.Joint.Stride = 0.02;
        chain.Sweep.Joint.Run(new StreamKey(1));
        Assert.InRange(Math.Abs(chain.Sweep.Joint.Gain), 1e-12, 0.005);
    }

    private static SignatureSampler Settled(double dispersion)
    {
        var layout =
            new CountLayout(SignatureModel.Simulate(530, 70, 3, 3000, dispersion, seed: 1).Counts, denseFrom: 0);
        var chain = new SignatureSampler(
            new SignatureModel { Dispersion = dispersion }.SetupFor(layout.Matrix), layout,
            new(() => new Sketch(layout)),
            ChainContext.Single(new ChainOptions { Seed = 1, Threads = 1, Warmup = 12 }));
        while (!chain.IsWarm)
            chain.Advance();
        return chain;
    }

    private static double LogLikelihood(SignatureState state)
    {
        List<Signature> active = [];
        state.ListActive(active);
        (CountLayout layout, double size, double sum) = (state.Layout, 1 / state.Dispersion, 0);
        for (int cell = 0; cell < layout.Rows * layout.Columns; cell++)
        {
            (int row, int column) = Math.DivRem(cell, layout.Columns);
            double mean = active.Sum(signature => signature.Weights[row] * signature.Trait[layout.PositionOf[column]]);
            int count = layout.Matrix[row, column];
            sum += count * Math.Log(mean) - SpecialFunctions.FactorialLn(count) + (state.Dispersion == 0
                ? -mean
                : SpecialFunctions.GammaLn(size + count) - SpecialFunctions.GammaLn(size) + size * Math.Log(size)
                    - (size + count) * Math.Log(size + mean));
        }
        return sum;
    }
}
