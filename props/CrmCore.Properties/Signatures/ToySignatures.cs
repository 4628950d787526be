using CrmCore.Priors;
using CrmCore.Sampling;
using CrmCore.Signatures;

namespace CrmCore.Properties.Signatures;

/// <summary>Draws a whole state and its counts from the model, with the hyperparameters that it leaves open.</summary>
/// <param name="Model">It must fix the weights' mean, since one that follows the data generates nothing.</param>
/// <param name="Rows">N.</param>
/// <param name="Columns">W.</param>
internal sealed record ToySignatures(SignatureModel Model, int Rows, int Columns)
{
    /// <summary>Later atoms have rates that are too small to be used.</summary>
    private const double LastArrivalOverMass = 14;

    /// <summary>The mean square from which a column takes the dense steps.</summary>
    public double DenseFrom { get; init; } = 1;

    public int Known { get; init; }

    public ChainOptions Options { get; init; } = new();

    public int Head { get; init; } = 1;

    public SignatureSampler Draw(ref RandomSource random)
    {
        double mass = Model.Mass ?? Between(SignatureSetup.MassPrior, 0, double.MaxValue, ref random);
        double wordPrior = Model.WordPrior
            ?? Between(
                SignatureSetup.WordPriorPrior, SignatureSetup.LeastWordPrior, SignatureSetup.MostWordPrior, ref random);
        double dispersion = Model.Dispersion
            ?? Between(SignatureSetup.DispersionPrior, SignatureSetup.LeastDispersion, SignatureSetup.MostDispersion,
                ref random);

        List<(double[] Trait, double[] Weights)> signatures = [];
        for (int known = 0; known < Known; known++)
        {
            double[] trait =
                [.. Enumerable.Range(0, Columns).Select(column => Math.Pow((column + known) % Columns + 1, 2))];
            signatures.Add((
                Array.ConvertAll(trait, entry => entry / trait.Sum()),
                DrawWeights(random.NextBeta(SignatureSetup.KnownRateShape, 1), ref random)));
        }
        List<(double Mark, double Arrival)> atoms = [];
        double lastArrival = LastArrivalOverMass * mass * Model.Concentration;
        var series = new BondessonBeta(mass, Model.Concentration);
        for (double arrival = random.NextExponential(); !Model.OnlyKnown; arrival += random.NextExponential())
        {
            if (Options.Truncate is { } all ? atoms.Count == all : arrival > lastArrival)
                break;
            atoms.Add((series.DrawMark(ref random), arrival));
            double[] weights = DrawWeights(series.Rate(atoms[^1].Mark, arrival), ref random);
            double[] trait = new double[Columns];
            for (int column = 0; column < Columns && weights.Sum() > 0; column++)
                trait[column] = Math.Max(random.NextGamma(wordPrior) / (wordPrior * Columns), Signature.LeastEntry);
            signatures.Add((trait, weights));
        }

        var layout = new CountLayout(DrawCounts(signatures, dispersion, ref random), DenseFrom);
        var setup = new SignatureSetup(
            Model, [.. Enumerable.Range(0, Known).Select(known => $"{known}")],
            [.. signatures.Take(Known).Select(signature => signature.Trait)], Rows, Columns, null);

        // A warm-up that has not begun leaves the state empty.
        var context = ChainContext.Single(Options with { Seed = random.NextBits(), Threads = 1 });
        var chain = new SignatureSampler(setup, layout, new(() => new Sketch(layout)), context);
        SignatureState state = chain.State;
        (state.Mass, state.WordPrior, state.Dispersion) = (mass, wordPrior, dispersion);
        int used = Options.Truncate ?? signatures.FindLastIndex(signature => signature.Weights.Sum() > 0) + 1 - Known;
        for (int index = 0; index < Known + Math.Max(used, 0); index++)
        {
            Signature signature = index < Known
                ? state.Known[index]
                : state[state.Measure.Add(atoms[index - Known].Mark, atoms[index - Known].Arrival)];
            signatures[index].Weights.CopyTo(signature.Weights, 0);
            signature.Recount();
            for (int column = 0; column < Columns; column++)
                signature.Trait[layout.PositionOf[column]] = signatures[index].Trait[column];
        }
        chain.Schedule = new SliceSchedule(Head, 1);
        return chain;
    }

    private static double Between(GammaPrior prior, double least, double most, ref RandomSource random)
    {
        while (true)
        {
            if (prior.DrawPosterior(0, 0, ref random) is var value && value >= least && value <= most)
                return value;
        }
    }

    private double[] DrawWeights(double rate, ref RandomSource random)
    {
        double[] weights = new double[Rows];
        for (int row = 0; row < Rows; row++)
        {
            if (random.NextBernoulli(rate))
                weights[row] = random.NextGamma(Model.WeightShape) / Model.WeightShape * Model.WeightMean!.Value;
        }
        return weights;
    }

    private CountMatrix DrawCounts(
        List<(double[] Trait, double[] Weights)> signatures, double dispersion, ref RandomSource random)
    {
        int[,] counts = new int[Rows, Columns];
        for (int cell = 0; cell < counts.Length; cell++)
        {
            (int row, int column) = Math.DivRem(cell, Columns);
            double mean = signatures.Sum(signature => signature.Weights[row] * signature.Trait[column]);
            counts[row, column] =
                random.NextPoisson(dispersion == 0 ? mean : mean * random.NextGamma(1 / dispersion) * dispersion);
        }
        return CountMatrix.From(counts);
    }
}
