using System.Runtime.CompilerServices;
using CrmCore.Numerics;
using CrmCore.Sampling;

namespace CrmCore.Topics;

/// <summary>
/// All that the token step conditions on, with a row for each word. A row holds a cell for each slot, which times the
/// slot's scale is proportional to ψ_kw. Between token steps the same memory is where words are counted.
/// </summary>
/// <param name="words">W.</param>
internal sealed unsafe class TopicTable(int words)
{
    /// <summary>Words in a band: the unit of parallel work, with a random stream of its own.</summary>
    public const int BandWords = 32;

    /// <summary>Tokens keep their slots in 16 bits.</summary>
    public const int MostSlots = ushort.MaxValue;

    /// <summary>
    /// Lifts the weights of rare topics clear of subnormal numbers; one still below the least becomes 0.
    /// </summary>
    public const double Lift = 1L << 30, LeastWeight = 1e-17;

    private readonly AlignedArray<float> wordMasses = new(words);
    private AlignedArray<float> cells, bandSums, weights;
    private float* rows, priors, scales, headScales, masses;
    private int[] tail = [];
    private int tailLength;

    public int Words => words;

    public int Bands { get; } = (words + BandWords - 1) / BandWords;

    /// <summary>The slots of a row: those asked for, up to a whole cache line.</summary>
    public int Width { get; private set; }

    /// <summary>
    /// Whether cells are count + β rather than draws. A token must then leave itself out of its own cell.
    /// </summary>
    public bool HoldsMeans { get; set; }

    public SliceSchedule Schedule { get; private set; }

    /// <summary>The factor by which ξ falls from one atom past the head to the next.</summary>
    public double Continuation { get; private set; }

    /// <summary>The slots of the atoms past the head, in order.</summary>
    public ReadOnlySpan<int> Tail => tail.AsSpan(0, tailLength);

    /// <summary>Each slot's a_k.</summary>
    public float* Priors => priors;

    public float* Scales => scales;

    /// <summary>The scales, with 0 for every slot outside the head.</summary>
    public float* HeadScales => headScales;

    /// <summary>Each slot's a_k times its scale in the head.</summary>
    public float* Masses => headScales + Width;

    /// <summary>Each word's mass: Σ a_k ψ_kw over the head.</summary>
    public float* WordMasses => masses;

    public ref float this[int word, int slot] => ref Row(word)[slot];

    /// <summary>Rounds a number of floats up to whole cache lines.</summary>
    public static int Padded(int count) => (count + 15) & ~15;

    public float* Row(int word) => rows + (nint)word * Width;

    public (int First, int Count) Band(int band) => (band * BandWords, Math.Min(BandWords, words - band * BandWords));

    /// <summary>The sums of a band's columns.</summary>
    public float* BandSums(int band) => bandSums.Pointer + (nint)band * Width;

    /// <summary>The rows of these words as integers.</summary>
    public Span<int> Counts(int firstWord, int count) => new(Row(firstWord), count * Width);

    /// <summary>Makes room for this many slots, and loses what the table held.</summary>
    public void Resize(int slots)
    {
        int width = Padded(Math.Max(slots, 1));
        long length = (long)words * width, room = length + length / 4;
        if (slots > MostSlots || room > Array.MaxLength - 64)
        {
            throw new SamplingException(
                $"A table of {slots} topics by {words} words is too large. "
                + "Use a smaller vocabulary, or truncate the model.");
        }
        if (cells.Length < length)
        {
            Require.Memory(4.0 * room, $"A table of {slots} topics by {words} words", "Use a smaller vocabulary.");
            cells = new AlignedArray<float>((int)room);
        }
        Width = width;
        Buffers.Reserve(ref bandSums, Bands * width);
        Buffers.Reserve(ref weights, 4 * width);
        rows = cells.Pointer;
        masses = wordMasses.Pointer;
        priors = weights.Pointer;
        scales = priors + width;
        headScales = scales + width;
    }

    /// <summary>How far past the head the last of these slots' atoms is; 0 if all are in the head.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int DepthOf(ReadOnlySpan<SlotCount> counts)
    {
        int depth = 0;
        foreach (SlotCount count in counts)
        {
            if (headScales[count.Slot] == 0)
                depth = Math.Max(depth, Tail.IndexOf(count.Slot) + 1);
        }
        return depth;
    }

    /// <summary>Adds up each column from the bands' sums, in a fixed order.</summary>
    public void SumColumns(Span<double> sums)
    {
        sums.Clear();
        for (int band = 0; band < Bands; band++)
        {
            float* partial = BandSums(band);
            for (int slot = 0; slot < sums.Length; slot++)
                sums[slot] += partial[slot];
        }
    }

    /// <summary>Sets the weights of these atoms, whose columns have these sums; other slots get none.</summary>
    public void Weigh(ReadOnlySpan<Atom> atoms, ReadOnlySpan<double> sums, TopicPrior prior, SliceSchedule schedule)
    {
        (Schedule, Continuation) = (schedule, schedule.Continuation);
        tailLength = Buffers.Reserve(ref tail, Math.Max(atoms.Length - schedule.Head, 0)).Length;
        weights.Span[..(4 * Width)].Clear();
        for (int index = 0; index < atoms.Length; index++)
        {
            int slot = atoms[index].Slot;
            double weight = prior.Weight(atoms[index].Rate), scale = Lift / sums[slot];
            priors[slot] = weight * Math.Min(scale, Lift) < LeastWeight ? 0 : (float)weight;
            scales[slot] = (float)scale;
            if (index < schedule.Head)
                (headScales[slot], Masses[slot]) = ((float)scale, priors[slot] * (float)scale);
            else
                tail[index - schedule.Head] = slot;
        }
    }
}
