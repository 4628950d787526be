using CrmCore.Summaries;

namespace CrmCore.Topics;

/// <summary>The reliable topics, matched by the cosine of their word counts. A share is of the tokens.</summary>
internal sealed class TopicConsensus
{
    private const double LeastCosine = 0.8, CopyCosine = 0.95;

    /// <summary>Two chains often share a small topic loosely that a third lacks, so those must match closely.</summary>
    private const double LeastCosineOfSmall = 0.95;

    /// <summary>A topic with nearly all the tokens is the corpus's word frequencies, which noise has too.</summary>
    private const double BackgroundShare = 0.95;

    /// <summary>A few stray tokens of one word recur in every chain, and are no topic.</summary>
    private const double FewestTokens = 20;

    private const int MostChainsToApply = 4;

    private readonly TopicDraw[][] chains;
    private readonly int[][][] places;
    private readonly Lazy<(TopicInference Inference, int[] Places)[]> inferences;
    private readonly double wordPrior, tokens;

    public TopicConsensus(TopicDraw[][] chains, int vectorBits, ulong seed, int threads)
    {
        this.chains = chains;
        TopicSnapshot[] all = [.. chains.SelectMany(chain => chain).Select(draw => draw.Snapshot)];
        (wordPrior, tokens) = (all.Average(draw => draw.WordPrior), all[0].Totals.Sum());
        Agreed[] matched = Consensus.Find(
            [.. chains.Select(chain => chain.Length)],
            (chain, draw) => Components(chains[chain][draw]),
            new MatchRule(LeastCosine, CopyCosine, UpToSign: false),
            threads);
        double meanShare = 1 / all.Average(draw => draw.Totals.Length);
        Topics =
        [
            .. matched.Where(topic => topic.Share < BackgroundShare && topic.Share * tokens >= FewestTokens
                && (topic.Share >= meanShare || topic.Closeness >= LeastCosineOfSmall)),
        ];

        places = [.. chains.Select(chain => chain.Select(draw => new int[draw.TopicCount]).ToArray())];
        for (int topic = 0; topic < Topics.Length; topic++)
        {
            foreach (Member member in Topics[topic].Members)
                places[member.Chain][member.Draw][member.Index] = topic + 1;
        }
        inferences = new(() =>
        [
            .. chains.Zip(places).Where(chain => chain.First.Length > 0).Take(MostChainsToApply)
                .Select(chain => (new TopicInference(chain.First[^1], vectorBits, seed), chain.Second[^1])),
        ]);
    }

    public Agreed[] Topics { get; }

    /// <summary>Its mean word frequencies, smoothed as a topic of its size is.</summary>
    public double[] Topic(int topic, int words)
    {
        double size = Topics[topic].Share / Topics[topic].Support * tokens;
        return Array.ConvertAll(
            Topics[topic].Mean.ToDense(words),
            frequency => (size * frequency + wordPrior) / (size + words * wordPrior));
    }

    public int[] TopWords(int topic, int count) =>
    [
        .. Topics[topic].Mean.Places.Zip(Topics[topic].Mean.Values)
            .OrderByDescending(entry => entry.Second).Take(count).Select(entry => entry.First),
    ];

    /// <summary>A fitted document's mean probability for each; the other topics have the rest.</summary>
    public double[] Document(int document) => Average(
        [.. chains.Zip(places).SelectMany(chain => chain.First.Zip(chain.Second))], draw => draw.Document(document));

    /// <summary>The same for a new document, under each chain's last draw.</summary>
    public double[] Apply(int[] words) => Average(inferences.Value, inference => inference.Apply(words));

    /// <summary>Read from the packed counts, so that no draw keeps a list of its own.</summary>
    private static Component[] Components(TopicDraw draw)
    {
        int[] totals = draw.Snapshot.Totals;
        (List<int> Words, List<double> Frequencies)[] topics =
            [.. totals.Select(_ => (new List<int>(), new List<double>()))];
        for (int word = 0; word < draw.Words; word++)
        {
            for (SparseRows.Cursor row = draw.WordCounts(word); row.Next(out int topic, out int count);)
            {
                topics[topic].Words.Add(word);
                topics[topic].Frequencies.Add((double)count / totals[topic]);
            }
        }
        return [.. topics.Zip(
            draw.Shares(),
            (topic, share) => new Component(new Profile([.. topic.Words], [.. topic.Frequencies]), share))];
    }

    /// <summary>Each draw comes with its topics' places among the reliable ones, from 1, or 0 for none.</summary>
    private double[] Average<TDraw>((TDraw Draw, int[] Places)[] draws, Func<TDraw, double[]> sharesUnder)
    {
        var mean = new double[Topics.Length + 1];
        foreach ((TDraw draw, int[] place) in draws)
        {
            double[] shares = sharesUnder(draw);
            for (int topic = 0; topic < shares.Length; topic++)
                mean[place[topic]] += shares[topic] / draws.Length;
        }
        return mean[1..];
    }
}
