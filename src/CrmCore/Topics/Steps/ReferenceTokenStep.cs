using CrmCore.Numerics;

namespace CrmCore.Topics;

/// <summary>
/// The token step in plain doubles, which the vector kernel is checked against and falls back on. It conditions on ψ,
/// the atoms and the document's slice, and integrates out θ_dk and π_dk. A token's weight for the atom at index k is
/// ψ_kw (x + a_k)(x + r)/(x + r + λ) / ξ(m), within the slice's reach, where x counts the document's other tokens on
/// the atom and m is the document's last atom if the token goes there.
/// </summary>
internal sealed unsafe class ReferenceTokenStep
{
    private int[] counts = [];
    private double[] weights = [];

    public void Run(TokenJob job, int document)
    {
        RandomSource random = job.Key.Stream(job.Corpus.Share.First + document);
        Span<ushort> topics = job.Topics.AsSpan(job.Corpus.Starts[document]..job.Corpus.Starts[document + 1]);
        Run(job.Table, job.Prior, job.Corpus[document], topics, job.Overshoot(document), ref random);
    }

    public void Run<TRandom>(
        TopicTable table, TopicPrior prior, ReadOnlySpan<int> words, Span<ushort> topics, int overshoot,
        ref TRandom random)
        where TRandom : IRandomSource
    {
        Buffers.Reserve(ref counts, table.Width).Clear();
        Span<double> chances = Buffers.Reserve(ref weights, table.Width);
        foreach (int slot in topics)
            counts[slot]++;
        ReadOnlySpan<int> reached = table.Tail[..Math.Min(LastUsed(table.Tail) + overshoot, table.Tail.Length)];
        double failures = prior.Failures(words.Length);

        for (int token = 0; token < words.Length; token++)
        {
            counts[topics[token]]--;
            float* row = table.Row(words[token]);
            int last = LastUsed(reached);

            // Each 1/ξ is taken relative to the largest, which cannot overflow.
            double Slice(int depth, int reach) => Math.Exp((Math.Max(depth, last) - reach) / table.Schedule.Scale);
            double head = Slice(0, reached.Length);
            for (int slot = 0; slot < chances.Length; slot++)
            {
                chances[slot] =
                    prior.Pull(counts[slot], table.Priors[slot], failures) * row[slot] * table.HeadScales[slot] * head;
            }

            for (int depth = 1; depth <= reached.Length; depth++)
            {
                int slot = reached[depth - 1];
                chances[slot] = prior.Pull(counts[slot], table.Priors[slot], failures) * row[slot] * table.Scales[slot]
                    * Slice(depth, reached.Length);
            }
            if (chances.ContainsAnyExcept(0))
                topics[token] = (ushort)random.NextCategorical(chances);
            counts[topics[token]]++;
        }
    }

    private int LastUsed(ReadOnlySpan<int> tail)
    {
        int depth = tail.Length;
        while (depth > 0 && counts[tail[depth - 1]] == 0)
            depth--;
        return depth;
    }
}
