using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;
using CrmCore.Numerics;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace CrmCore.Topics;

/// <summary>
/// Each lane of a vector has a document, and all take a token at a time. A token costs as many cells as its document
/// has topics; see <see cref="TopicLists{T}"/>. No lane's draws depend on the others.
/// </summary>
internal sealed unsafe class DocumentLanes<T>
    where T : struct, ISingles<T>
{
    /// <summary>The tokens of each document that are laid out by lane at once.</summary>
    private const int Stretch = 32;

    /// <summary>
    /// A step has a vector of each: where the words' rows start, slots, masses, and two random words.
    /// </summary>
    private const int Rows = 0, Slots = 1, Masses = 2, Words = 3, MoreWords = 4, Fields = 5;

    /// <summary>The slot of a lane whose document has ended.</summary>
    private const int None = -1;

    /// <summary>A document whose factors 1/ξ could pass e to this power would overflow a float.</summary>
    private const double DeepestSlice = 24;

    private readonly Room room;
    private readonly TopicLists<T> lists = new();
    private readonly (int Start, int Length)[] documents = new (int, int)[T.Count];
    private readonly AlignedArray<float> memory = new(7 * T.Count, isScratch: false);

    /// <summary>By lane: r + λ, s, the slot last drawn, and the generator.</summary>
    private readonly float* trials, shares, drawn, generators;

    /// <summary>The lanes whose scales past the head may change with the next token.</summary>
    private ulong inTail;

    public DocumentLanes(Room room)
    {
        this.room = room;
        trials = memory.Pointer;
        shares = trials + T.Count;
        drawn = shares + T.Count;
        generators = drawn + T.Count;
    }

    /// <summary>The tokens of the longest document.</summary>
    public int Longest { get; private set; }

    /// <summary>Gives each document a lane, and lists its topics.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void Admit(TokenJob job, ReadOnlySpan<int> group)
    {
        TopicTable table = job.Table;
        DocumentCounts counts = room.Counts;
        lists.Clear(table);
        Array.Clear(documents);
        T.Broadcast(1).Store(trials);
        T.FromBits(None).Store(drawn);
        (inTail, Longest) = (0, 0);
        for (int lane = 0; lane < group.Length; lane++)
        {
            int document = group[lane], start = job.Corpus.Starts[document];
            int length = job.Corpus.Starts[document + 1] - start, reach = table.Tail.Length;
            counts.Count(job.Topics.AsSpan(start, length), table.Width);
            job.Order.Note(document, counts.Used.Length);
            if (reach > 0)
            {
                while (reach > 0 && counts[table.Tail[reach - 1]] == 0)
                    reach--;
                reach = Math.Min(reach + job.Overshoot(document), table.Tail.Length);
            }
            if (reach > DeepestSlice * table.Schedule.Scale)
            {
                room.Reference.Run(job, document);
                continue;
            }

            double failures = job.Prior.Failures(length), sum = failures + job.Prior.Concentration;
            (trials[lane], shares[lane]) = ((float)sum, (float)(failures / sum));
            lists.Fill(lane, counts, reach, (float)failures, shares[lane]);
            inTail |= (reach > 0 ? 1UL : 0) << lane;
            (documents[lane], Longest) = ((start, length), Math.Max(Longest, length));

            (ulong low, ulong high) = Philox.Block(job.Key.Value, (ulong)(job.Corpus.Share.First + document), 0);
            uint* state = (uint*)generators + lane;
            (state[0], state[T.Count]) = ((uint)low, (uint)(low >> 32));
            (state[2 * T.Count], state[3 * T.Count]) = ((uint)high, (uint)(high >> 32));
        }
    }

    /// <summary>Redraws each document's tokens from one place up to another.</summary>
    public void Run(TokenJob job, int first, int end)
    {
        for (int done = first; done < end; done += Stretch)
        {
            if (job.Table.HoldsMeans)
                Run<OwnTokenLeftOut>(job, done, Math.Min(Stretch, end - done));
            else
                Run<Exact>(job, done, Math.Min(Stretch, end - done));
        }
    }

    [MethodImpl(AggressiveOptimization)]
    private void Run<TMode>(TokenJob job, int done, int length)
        where TMode : struct
    {
        TopicTable table = job.Table;
        float* steps = room.Steps, end = steps + length * Fields * T.Count;
        float* wordMasses = table.WordMasses, masses = room.Masses;
        var random = Xoshiro<T>.Load(generators, T.Count);
        for (float* step = steps; step < end; step += Fields * T.Count)
        {
            default(T).Store(step + Rows * T.Count);
            T.FromBits(None).Store(step + Slots * T.Count);
            default(T).Store(step + Masses * T.Count);
            random.Next().Store(step + Words * T.Count);
            random.Next().Store(step + MoreWords * T.Count);
        }
        random.Store(generators, T.Count);

        fixed (int* words = job.Corpus.WordIds)
        fixed (ushort* topics = job.Topics)
        {
            for (int lane = 0, width = table.Width; lane < T.Count; lane++)
            {
                (nint token, nint last) = Tokens(lane, done, length);
                if (Sse.IsSupported)
                {
                    Sse.Prefetch0(words + last + length / 2);
                    Sse.Prefetch0(words + last + length);
                }
                for (float* step = steps + lane; token < last; token++, step += Fields * T.Count)
                {
                    int word = words[token], slot = topics[token];
                    (((int*)step)[Rows * T.Count], ((int*)step)[Slots * T.Count]) = (word * width, slot);
                    step[Masses * T.Count] =
                        typeof(TMode) == typeof(Exact) ? wordMasses[word] : wordMasses[word] - masses[slot];
                }
            }
            Draw<TMode>(table, end);
            for (int lane = 0; lane < T.Count; lane++)
            {
                (nint token, nint last) = Tokens(lane, done, length);
                for (int* slot = (int*)steps + Slots * T.Count + lane; token < last; token++, slot += Fields * T.Count)
                    topics[token] = (ushort)*slot;
            }
        }
    }

    [MethodImpl(AggressiveInlining)]
    private (nint First, nint End) Tokens(int lane, int done, int length) =>
        ((nint)documents[lane].Start + done, documents[lane].Start + Math.Min(documents[lane].Length, done + length));

    /// <summary>
    /// Replaces the steps' slots. A draw enters the counts in the pass that takes the next token out.
    /// </summary>
    [MethodImpl(NoInlining | AggressiveOptimization)]
    private void Draw<TMode>(TopicTable table, float* end)
        where TMode : struct
    {
        for (float* step = room.Steps; step < end; step += Fields * T.Count)
        {
            if (inTail != 0)
                WeighTails(step);
            T total = Weigh<TMode>(table.Row(0), step, lists.Entries, lists.End);
            T mass = T.Max(T.Load(step + Masses * T.Count), default) * T.Load(shares);
            T targets = (total + mass) * UniformBatch.Uniforms(T.Load(step + Words * T.Count));
            T slots = lists.Find(targets), ended = T.Load(step + Slots * T.Count) >> 31;
            (slots ^ (slots & ended) ^ ended).Store(drawn);
            ulong live = ~T.Signs(ended);
            inTail |= lists.FallInTail(targets) & live;
            for (ulong offList = T.Signs(slots) & live; offList != 0; offList &= offList - 1)
                DrawByMass<TMode>(table, step, BitOperations.TrailingZeroCount(offList));
            T.Load(drawn).Store(step + Slots * T.Count);
        }
    }

    /// <summary>Brings the counts up to date, and adds up the products of the words' cells and the pulls.</summary>
    [MethodImpl(AggressiveInlining)]
    private T Weigh<TMode>(float* cells, float* step, float* entry, float* end)
        where TMode : struct
    {
        T rows = T.Load(step + Rows * T.Count), removed = T.Load(step + Slots * T.Count), added = T.Load(drawn);
        T sums = T.Load(trials), lowBits = T.FromBits(TopicTable.MostSlots), total = default;
        for (float* indices = room.Totals; entry < end; entry += TopicLists<T>.Fields * T.Count)
        {
            T slots = T.Load(entry + TopicLists<T>.Slots * T.Count), isOwn = T.EqualIntegers(slots, removed);
            T.AddIntegers(rows, slots & lowBits).Store(indices);
            T cell = T.Gather(cells, (uint*)indices);
            if (typeof(TMode) == typeof(OwnTokenLeftOut))
                cell += T.FromIntegers(isOwn);
            T tokens = T.AddIntegers(T.Load(entry + TopicLists<T>.Counts * T.Count), isOwn);
            (tokens = T.SubtractIntegers(tokens, T.EqualIntegers(slots, added)))
                .Store(entry + TopicLists<T>.Counts * T.Count);
            T count = T.FromIntegers(tokens);
            T pull = T.MultiplyAdd(
                count + T.Load(entry + TopicLists<T>.Shifts * T.Count), count / (count + sums),
                T.Load(entry + TopicLists<T>.Bases * T.Count));
            total = T.MultiplyAdd(pull * T.Load(entry + TopicLists<T>.Scales * T.Count), cell, total);
            total.Store(entry + TopicLists<T>.Totals * T.Count);
        }
        return total;
    }

    [MethodImpl(NoInlining | AggressiveOptimization)]
    private void WeighTails(float* step)
    {
        for (ulong left = inTail; left != 0; left &= left - 1)
        {
            int lane = BitOperations.TrailingZeroCount(left);
            if (!lists.WeighTail(lane, ((int*)drawn)[lane], ((int*)step)[Slots * T.Count + lane]))
                inTail ^= 1UL << lane;
        }
    }

    /// <summary>Draws among the whole head by a_k ψ_kw, with a uniform of its own.</summary>
    [MethodImpl(NoInlining | AggressiveOptimization)]
    private void DrawByMass<TMode>(TopicTable table, float* step, int lane)
    {
        int* token = (int*)step + lane;
        float* row = table.Row(0) + token[Rows * T.Count], masses = room.Masses;
        int own = token[Slots * T.Count];
        if (typeof(TMode) == typeof(OwnTokenLeftOut))
            masses[own] *= (row[own] - 1) / row[own];
        T uniform = UniformBatch.Uniforms(T.FromBits(token[MoreWords * T.Count]));
        nint slot = RowSearch<T>.Draw(row, masses, table.Width, uniform, room.Totals);
        if (typeof(TMode) == typeof(OwnTokenLeftOut))
            masses[own] = table.Masses[own];

        // About once in ten million draws rounding leads to no weight. The token then stays where it was.
        lists.Include(lane, ((int*)drawn)[lane] = slot < table.Width ? (int)slot : own);
    }

    /// <summary>The scratch space that all of a worker's lanes share.</summary>
    internal sealed class Room
    {
        private AlignedArray<float> memory;

        public DocumentCounts Counts { get; } = new();

        public ReferenceTokenStep Reference { get; } = new();

        public float* Steps { get; private set; }

        /// <summary>A copy of the table's, which warm-up changes for a moment.</summary>
        public float* Masses { get; private set; }

        /// <summary>For a search over a whole row.</summary>
        public float* Totals { get; private set; }

        public void Prepare(TopicTable table)
        {
            Buffers.Reserve(ref memory, (Stretch * Fields + 1) * T.Count + 2 * table.Width);
            Steps = memory.Pointer;
            Masses = Steps + Stretch * Fields * T.Count;
            Totals = Masses + table.Width;
            new Span<float>(table.Masses, table.Width).CopyTo(new Span<float>(Masses, table.Width));
        }
    }

    private struct Exact;

    private struct OwnTokenLeftOut;
}
