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

    private readonly TopicLists<T> lists = new();
    private readonly DocumentCounts counter = new();
    private readonly ReferenceTokenStep reference = new();
    private readonly (int Index, int Start, int Length)[] documents = new (int, int, int)[T.Count];
    private readonly AlignedArray<float> memory = new((7 + Stretch * Fields) * T.Count);

    /// <summary>By lane: r + λ, s, the slot last drawn, the generator, and a stretch's steps.</summary>
    private readonly float* trials, shares, drawn, generators, steps;

    private AlignedArray<float> rowMemory;

    /// <summary>The table's masses, which warm-up changes for a moment, and room for a search over a row.</summary>
    private float* masses, totals;

    private SlotCount[] found = [];
    private bool prefetches;

    /// <summary>The lanes whose scales past the head may change with the next token.</summary>
    private ulong inTail;

    public DocumentLanes()
    {
        trials = memory.Pointer;
        shares = trials + T.Count;
        drawn = shares + T.Count;
        generators = drawn + T.Count;
        steps = generators + 4 * T.Count;
    }

    /// <summary>Starts a pass. Asking for cells a token ahead pays only where the table outgrows the cache.</summary>
    public void Prepare(TopicTable table, bool prefetches)
    {
        this.prefetches = prefetches;
        Buffers.Reserve(ref found, table.Width + 1);
        Span<float> room = Buffers.Reserve(ref rowMemory, 2 * table.Width + T.Count);
        new Span<float>(table.Masses, table.Width).CopyTo(room);
        masses = rowMemory.Pointer;
        totals = masses + table.Width;
    }

    /// <summary>Redraws the tokens of at most a vector of documents.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void Run(TokenJob job, ReadOnlySpan<int> group)
    {
        for (int done = 0, longest = Admit(job, group); done < longest; done += Stretch)
        {
            if (job.Table.HoldsMeans)
                RunStretch<OwnTokenLeftOut>(job, done, Math.Min(Stretch, longest - done));
            else
                RunStretch<Exact>(job, done, Math.Min(Stretch, longest - done));
        }
        Release(job);
    }

    /// <summary>Gives each document a lane, lists its topics, and returns the greatest length.</summary>
    [MethodImpl(AggressiveOptimization)]
    private int Admit(TokenJob job, ReadOnlySpan<int> group)
    {
        TopicTable table = job.Table;
        lists.Clear(table);
        Array.Clear(documents);
        T.Broadcast(1).Store(trials);
        T.FromBits(None).Store(drawn);
        inTail = 0;
        int longest = 0;
        foreach (int document in group)
            job.Kept?.Prefetch(document);
        for (int lane = 0; lane < group.Length; lane++)
        {
            int document = group[lane], start = job.Corpus.Starts[document];
            int length = job.Corpus.Starts[document + 1] - start, reach = table.Tail.Length;
            fixed (int* words = &job.Corpus.WordIds[start])
            fixed (ushort* topics = &job.Topics[start])
            {
                Prefetch(words, topics);
                Prefetch(words + 16, topics + Stretch);
            }
            ReadOnlySpan<SlotCount> counts = job.Kept is { } kept ? kept[document] : [];
            if (counts.IsEmpty)
                counts = counter.List(job.Topics.AsSpan(start, length), table.Width);
            if (reach > 0)
                reach = Math.Min(table.DepthOf(counts) + job.Overshoot(document), reach);
            if (reach > DeepestSlice * table.Schedule.Scale)
            {
                reference.Run(job, document);
                job.Kept?.Forget(document);
                continue;
            }

            double failures = job.Prior.Failures(length), sum = failures + job.Prior.Concentration;
            (trials[lane], shares[lane]) = ((float)sum, (float)(failures / sum));
            lists.Fill(lane, counts, reach, (float)failures, shares[lane]);
            inTail |= (reach > 0 ? 1UL : 0) << lane;
            (documents[lane], longest) = ((document, start, length), Math.Max(longest, length));

            (ulong low, ulong high) = Philox.Block(job.Key.Value, (ulong)(job.Corpus.Share.First + document), 0);
            uint* state = (uint*)generators + lane;
            (state[0], state[T.Count]) = ((uint)low, (uint)(low >> 32));
            (state[2 * T.Count], state[3 * T.Count]) = ((uint)high, (uint)(high >> 32));
        }
        return longest;
    }

    /// <summary>Leaves the documents' counts for the tallies and the next pass.</summary>
    [MethodImpl(AggressiveOptimization)]
    private void Release(TokenJob job)
    {
        for (int lane = 0; lane < T.Count; lane++)
        {
            if (documents[lane].Length == 0)
                continue;
            int topics = lists.Read(lane, ((int*)drawn)[lane], found);
            job.Order.Note(documents[lane].Index, topics);
            job.Kept?.Keep(documents[lane].Index, found.AsSpan(0, topics));
        }
    }

    [MethodImpl(AggressiveOptimization)]
    private void RunStretch<TMode>(TokenJob job, int done, int length)
        where TMode : struct
    {
        TopicTable table = job.Table;
        float* end = steps + length * Fields * T.Count, wordMasses = table.WordMasses;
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
                Prefetch(words + last + 16, topics + last + Stretch);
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

    /// <summary>Asks for a stretch's worth of cache lines.</summary>
    [MethodImpl(AggressiveInlining)]
    private static void Prefetch(int* words, ushort* topics)
    {
        if (!Sse.IsSupported)
            return;
        Sse.Prefetch0(words);
        Sse.Prefetch0(words + 16);
        Sse.Prefetch0(topics);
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
        if (prefetches)
            lists.Prefetch((int*)steps + Rows * T.Count);
        for (float* step = steps; step < end; step += Fields * T.Count)
        {
            if (prefetches && step + Fields * T.Count < end)
                lists.Prefetch((int*)step + (Fields + Rows) * T.Count);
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
        for (float* indices = totals; entry < end; entry += TopicLists<T>.Fields * T.Count)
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
        float* row = table.Row(0) + token[Rows * T.Count];
        int own = token[Slots * T.Count];
        if (typeof(TMode) == typeof(OwnTokenLeftOut))
            masses[own] *= (row[own] - 1) / row[own];
        T uniform = UniformBatch.Uniforms(T.FromBits(token[MoreWords * T.Count]));
        nint slot = RowSearch<T>.Draw(row, masses, table.Width, uniform, totals);
        if (typeof(TMode) == typeof(OwnTokenLeftOut))
            masses[own] = table.Masses[own];

        // About once in ten million draws rounding leads to no weight. The token then stays where it was.
        lists.Include(lane, ((int*)drawn)[lane] = slot < table.Width ? (int)slot : own);
    }

    private struct Exact;

    private struct OwnTokenLeftOut;
}
