using CrmCore.Numerics;

namespace CrmCore.Topics;

/// <summary>
/// A mixture of unigrams, in which a whole document has one theme, fitted by EM. The first passes are tempered, so
/// that documents can still leave the theme that they started in.
/// </summary>
internal sealed class ThemeMixture
{
    /// <summary>The count that every word has in every theme beforehand.</summary>
    private const double Smoothing = 0.1;

    private static readonly double[] Temperatures = [3, 2, 1.5, 1];

    private readonly Corpus corpus;
    private readonly int themes;

    /// <param name="corpus">The documents.</param>
    /// <param name="themes">The number of themes.</param>
    /// <param name="start">Each document's weight on each theme, as [document][theme].</param>
    /// <param name="passesAtEach">The passes at each temperature.</param>
    public ThemeMixture(Corpus corpus, int themes, double[] start, int passesAtEach)
    {
        (this.corpus, this.themes, Memberships) = (corpus, themes, start);
        (LogWords, LogSizes) = (new double[corpus.VocabularySize * themes], new double[themes]);
        foreach (double temperature in Temperatures)
        {
            for (int pass = 0; pass < passesAtEach; pass++)
            {
                FitThemes();
                LogLikelihood = Enumerable.Range(0, corpus.Documents)
                    .Sum(document =>
                        Classify(corpus[document], LogWords, LogSizes, temperature, MembershipsOf(document)));
            }
        }
    }

    /// <summary>As [word][theme].</summary>
    public double[] LogWords { get; }

    public double[] LogSizes { get; }

    /// <summary>As [document][theme].</summary>
    public double[] Memberships { get; }

    public double LogLikelihood { get; }

    /// <summary>
    /// The memberships after merging, again and again, the two themes whose words lose least likelihood by it. Starting
    /// with too many themes and merging escapes the optimum in which one theme is split and two others are joined.
    /// </summary>
    public double[] MergedTo(int count)
    {
        double[] tokens = new double[themes];
        for (int document = 0; document < corpus.Documents; document++)
            VectorMath.AddScaled(tokens, corpus[document].Length, MembershipsOf(document));
        Dictionary<int, double[]> words = Enumerable.Range(0, themes).ToDictionary(theme => theme, theme =>
            Enumerable.Range(0, corpus.VocabularySize)
                .Select(word => tokens[theme] * Math.Exp(LogWords[word * themes + theme])).ToArray());
        double Loss(int first, int second) => TopicTree.Pooling(tokens[first], tokens[second])
            - words[first].Zip(words[second], TopicTree.Pooling).Sum();

        Dictionary<(int Kept, int Gone), double> losses = [];
        int[] roots = [.. Enumerable.Range(0, themes)];
        while (words.Count > count)
        {
            (int kept, int gone) = words.Keys.SelectMany(_ => words.Keys, (first, second) => (first, second))
                .Where(pair => pair.first < pair.second)
                .MinBy(pair => losses.TryGetValue(pair, out double loss)
                    ? loss
                    : losses[pair] = Loss(pair.first, pair.second));
            VectorMath.AddScaled(words[kept], 1, words[gone]);
            tokens[kept] += tokens[gone];
            words.Remove(gone);
            roots.AsSpan().Replace(gone, kept);
            foreach (int other in words.Keys)
                losses.Remove((Math.Min(kept, other), Math.Max(kept, other)));
        }

        int[] names = [.. words.Keys.Order()], places = Array.ConvertAll(roots, root => Array.IndexOf(names, root));
        var merged = new double[corpus.Documents * count];
        for (int cell = 0; cell < Memberships.Length; cell++)
            merged[cell / themes * count + places[cell % themes]] += Memberships[cell];
        return merged;
    }

    /// <summary>Writes a document's probability of each theme, and returns its log likelihood.</summary>
    public static double Classify(
        ReadOnlySpan<int> words, double[] logWords, double[] logSizes, double temperature, Span<double> memberships)
    {
        logSizes.CopyTo(memberships);
        foreach (int word in words)
            VectorMath.AddScaled(memberships, 1, logWords.AsSpan(word * logSizes.Length, logSizes.Length));
        double largest = double.MinValue, total = 0;
        foreach (double score in memberships)
            largest = Math.Max(largest, score);
        foreach (ref double score in memberships)
            total += score = Math.Exp((score - largest) / temperature);
        foreach (ref double weight in memberships)
            weight /= total;
        return largest + Math.Log(total);
    }

    private Span<double> MembershipsOf(int document) => Memberships.AsSpan(document * themes, themes);

    private void FitThemes()
    {
        Array.Fill(LogWords, Smoothing);
        (double[] tokens, double[] documents) = (new double[themes], new double[themes]);
        for (int document = 0; document < corpus.Documents; document++)
        {
            Span<double> memberships = MembershipsOf(document);
            VectorMath.AddScaled(documents, 1, memberships);
            VectorMath.AddScaled(tokens, corpus[document].Length, memberships);
            foreach (int word in corpus[document])
                VectorMath.AddScaled(LogWords.AsSpan(word * themes, themes), 1, memberships);
        }
        for (int cell = 0; cell < LogWords.Length; cell++)
            LogWords[cell] = Math.Log(LogWords[cell] / (tokens[cell % themes] + Smoothing * corpus.VocabularySize));
        for (int theme = 0; theme < themes; theme++)
            LogSizes[theme] = Math.Log((documents[theme] + 1) / (corpus.Documents + themes));
    }
}
