using CrmCore.Sampling;
using CrmCore.Topics;
using FsCheck;
using FsCheck.Fluent;

namespace CrmCore.Properties.Topics;

/// <summary>
/// A document, and the atoms and topics that its tokens are drawn under. Atoms have their slots in shuffled order.
/// </summary>
internal sealed record ToyTopics(
    int Atoms, int[] Words, TopicPrior Prior, SliceSchedule Schedule, int VectorBits, int Seed)
{
    public const int Vocabulary = 3;

    public static Gen<ToyTopics> Generate(Gen<int> atoms, Gen<int> tokens, Func<int, Gen<int>> head) =>
        from count in atoms
        from length in tokens
        from words in Gen.Choose(0, Vocabulary - 1).ArrayOf(length)
        from mass in Depth.Between(0.2, 1)
        from concentration in Depth.Between(1.05, 4)
        from failures in Gen.Elements<double?>(null, 0.5, 3)
        from flat in head(count)
        from scale in Gen.Elements(0.1, 0.5, 1)
        from bits in Gen.Elements(512, 256, 128)
        from seed in Gen.Choose(0, 1_000_000)
        select new ToyTopics(
            count, words, new TopicPrior(mass, concentration, failures), new SliceSchedule(flat, scale), bits, seed);

    public (TopicTable Table, Atom[] Series) Build(double largestRate = 0.91)
    {
        var random = new Random(Seed);
        int[] slots = [.. Enumerable.Range(0, Atoms)];
        random.Shuffle(slots);
        Atom[] series =
            [.. slots.Select((slot, index) =>
                new Atom(index, 1, largestRate * (90 * Math.Pow(random.NextDouble(), 2) + 1) / 91, slot))];

        var table = new TopicTable(Vocabulary);
        table.Resize(Atoms);
        var sums = new double[Atoms];
        foreach (int slot in slots)
        {
            for (int word = 0; word < Vocabulary; word++)
                sums[slot] += table[word, slot] = 0.05f + 3 * random.NextSingle();
        }
        table.Weigh(series, sums, Prior, Schedule);
        KernelSet.For(VectorBits).Table.SumMasses(table, 0);
        return (table, series);
    }

    /// <summary>Every way to give the tokens one of the atoms.</summary>
    public IEnumerable<int[]> States() => Words.Aggregate<int, IEnumerable<int[]>>(
        [[]], (states, _) =>
            states.SelectMany(_ => Enumerable.Range(0, Atoms), (state, slot) => (int[])[.. state, slot]));

    public override string ToString() =>
        $"{Atoms} atoms, words [{string.Join(' ', Words)}], {Prior}, {Schedule}, {VectorBits} bits, seed {Seed}";
}
