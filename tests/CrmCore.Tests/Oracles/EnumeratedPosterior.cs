using MathNet.Numerics;
using MathNet.Numerics.Distributions;
using static MathNet.Numerics.SpecialFunctions;

namespace CrmCore.Tests.Oracles;

/// <summary>
/// The posterior of a tiny corpus, from every partition of its tokens and none of the sampler's code. A
/// set of tokens is a bit mask.
/// </summary>
internal sealed class EnumeratedPosterior
{
    private const int Quantiles = 4000, PriorDraws = 40_000;

    private readonly (int Document, int Word)[] tokens;
    private readonly Dictionary<int, double> intensities = [];
    private readonly int words;
    private readonly TopicModel model;

    public EnumeratedPosterior(int[][] corpus, int words, TopicModel model, int? truncate)
    {
        tokens = [.. corpus.SelectMany((ids, document) => ids.Select(word => (document, word)))];
        (this.words, this.model) = (words, model);
        Failures = [.. corpus.Select(
            ids => model.R ?? ids.Length * (model.Concentration - 1) / (model.Mass * model.Concentration))];
        ActiveProbabilities = new double[tokens.Length + 1];
        SameTopic = [.. tokens.Select(_ => new double[tokens.Length])];

        // The quantiles of the exponential prior with mean 0.1, where β is learned.
        double[] wordPriors =
            model.WordPrior is { } given ? [given] : [.. Midpoints(Quantiles).Select(point => -Math.Log(point) / 10)];
        Func<int[], double> prior = truncate is { } atoms
            ? FinitePrior(atoms)
            : sets => sets.Aggregate(1.0, (all, set) => all * Intensity(set));
        var cases = (
            from sets in Partitions((1 << tokens.Length) - 1)
            let weight = prior(sets)
            from wordPrior in wordPriors
            select (Sets: sets, WordPrior: wordPrior,
                Weight: weight * Math.Exp(sets.Sum(set => LogWords(set, wordPrior))))).ToList();
        double total = cases.Sum(each => each.Weight);
        foreach ((int[] sets, double wordPrior, double weight) in cases)
        {
            ActiveProbabilities[sets.Length] += weight / total;
            MeanWordPrior += wordPrior * weight / total;
            foreach ((int first, int second) in sets.SelectMany(
                set => Members(set).SelectMany(_ => Members(set), ValueTuple.Create)))
            {
                SameTopic[first][second] += weight / total;
            }
        }
    }

    /// <summary>Each document's r.</summary>
    public double[] Failures { get; }

    public double[] ActiveProbabilities { get; }

    public double[][] SameTopic { get; }

    public double MeanWordPrior { get; }

    private static IEnumerable<double> Midpoints(int count) =>
        Enumerable.Range(0, count).Select(node => (node + 0.5) / count);

    private static IEnumerable<int[]> Partitions(int left) => left == 0
        ? [[]]
        : from set in Enumerable.Range(1, left)
          where (set & ~left) == 0 && (set & left & -left) != 0
          from rest in Partitions(left & ~set)
          select (int[])[set, .. rest];

    /// <summary>
    /// The sum, over the ways to give the sets different atoms, of the product of all atoms' probabilities.
    /// </summary>
    private static double Matchings(double[][] probabilities, ReadOnlySpan<int> sets, int atom, int placed)
    {
        if (atom == probabilities.Length)
            return placed == (1 << sets.Length) - 1 ? 1 : 0;
        double sum = probabilities[atom][0] * Matchings(probabilities, sets, atom + 1, placed);
        for (int index = 0; index < sets.Length; index++)
        {
            if ((placed >> index & 1) == 0)
                sum += probabilities[atom][sets[index]] * Matchings(probabilities, sets, atom + 1, placed | 1 << index);
        }
        return sum;
    }

    private IEnumerable<int> Members(int set) =>
        Enumerable.Range(0, tokens.Length).Where(token => (set >> token & 1) != 0);

    private double LogWords(int set, double wordPrior) =>
        Members(set).CountBy(token => tokens[token].Word)
            .Sum(count => GammaLn(wordPrior + count.Value) - GammaLn(wordPrior))
        + GammaLn(words * wordPrior) - GammaLn(words * wordPrior + Members(set).Count());

    /// <summary>Π_d x! h(x | θ) for a set's counts.</summary>
    private double Counts(int set, double rate)
    {
        double lambda = model.Concentration, a = model.Mass * lambda * rate;
        double product = Math.Exp(
            Failures.Sum(r => GammaLn(lambda - a + r) - GammaLn(lambda - a) - GammaLn(lambda + r) + GammaLn(lambda)));
        for (int token = 0, earlier = 0; token < tokens.Length; token++)
        {
            earlier = token > 0 && tokens[token].Document != tokens[token - 1].Document ? 0 : earlier;
            double r = Failures[tokens[token].Document];
            if ((set >> token & 1) != 0)
                product *= (a + earlier) * (r + earlier) / (lambda + r + earlier++);
        }
        return product;
    }

    private double Intensity(int set)
    {
        double Density(double rate) => rate is > 0 and < 1
            ? model.Mass * model.Concentration / rate * Math.Pow(1 - rate, model.Concentration - 1) * Counts(set, rate)
            : 0;
        return intensities.TryGetValue(set, out double known)
            ? known
            : intensities[set] = Integrate.DoubleExponential(Density, 0, 1, 1e-14);
    }

    /// <summary>Averages over the first atoms of the series, drawn from their prior.</summary>
    private Func<int[], double> FinitePrior(int atoms)
    {
        var random = new Random(1);
        var draws = new double[PriorDraws][][];
        for (int draw = 0; draw < PriorDraws; draw++)
        {
            double arrival = 0;
            draws[draw] = new double[atoms][];
            for (int atom = 0; atom < atoms; atom++)
            {
                arrival += Exponential.Sample(random, 1);
                double rate = (1 - Math.Pow(random.NextDouble(), 1 / (model.Concentration - 1)))
                    * Math.Exp(-arrival / (model.Mass * model.Concentration));
                draws[draw][atom] = [.. Enumerable.Range(0, 1 << tokens.Length).Select(set => Counts(set, rate))];
            }
        }
        return sets => sets.Length > atoms ? 0 : draws.Average(probabilities => Matchings(probabilities, sets, 0, 0));
    }
}
