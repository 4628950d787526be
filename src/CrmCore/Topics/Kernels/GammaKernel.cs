using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;
using CrmCore.Numerics;

namespace CrmCore.Topics;

/// <summary>
/// Gamma variates by rejection, a vector at a time. Every cell gets a proposal, and the few that fail are gathered and
/// tried again, so no lane waits for another. The draws are the same at every vector width.
/// </summary>
internal sealed unsafe class GammaKernel<T>
    where T : struct, ISingles<T>
{
    /// <summary>Buffers must have room for a whole number of groups. Each of a group's cells has a generator.</summary>
    public const int Group = UniformBatch.Size / 4;

    /// <summary>See <see cref="Squeeze"/>.</summary>
    public const float Cubic = 1.3f;

    /// <summary>Draws below e⁻⁴⁶ = 10⁻²⁰ become 0, which keeps slow subnormal numbers out of the token step.</summary>
    private const float LeastLog = -46;

    private const int Chunk = 256;
    private const float Rejected = -1;

    private readonly AlignedArray<float> scratch = new(2 * Chunk), generators = new(UniformBatch.Size);

    /// <summary>What each cell's proposal starts from: a large shape, or for a small one a random word.</summary>
    private AlignedArray<float> inputs;
    private AlignedArray<float> retries;
    private AlignedArray<int> pending;

    public GammaKernel() => Begin(default, 0);

    /// <summary>Starts on an item's stream.</summary>
    public void Begin(StreamKey streams, long stream) => T.FillUniforms(streams, stream, 0, generators.Pointer);

    /// <summary>Draws that all have one shape, of any size.</summary>
    public void Draw(double shape, float* draws, int count)
    {
        if (shape >= 1)
        {
            new Span<float>(draws, count).Fill((float)shape);
            DrawInPlace(draws, count);
            return;
        }
        var small = new SmallShape(Math.Max((float)shape, 1e-30f));
        Reserve(count);
        Squeeze(small, draws, count);
        int left = Gather(draws, count);
        for (int index = 0; index < left; index++)
            retries.Pointer[index] = draws[pending.Pointer[index]];
        while (left > 0)
        {
            Judge(small, retries.Pointer, left);
            left = Settle(draws, left);
            Squeeze(small, retries.Pointer, left);
            left = Settle(draws, left);
        }
    }

    /// <summary>Replaces each shape, which is at least 1, with a draw.</summary>
    public void DrawInPlace(float* shapes, int count)
    {
        Reserve(count);
        new Span<float>(shapes, count).CopyTo(inputs.Span);
        ProposeLarge(shapes, count);
        for (int left = Gather(shapes, count); left > 0; left = Settle(shapes, left))
            ProposeLarge(retries.Pointer, left);
    }

    private static int Length(int start, int count) => Math.Min(Chunk, (count - start + Group - 1) / Group * Group);

    private void Reserve(int count)
    {
        Buffers.Reserve(ref inputs, count + 64);
        Buffers.Reserve(ref retries, count + 64);
        Buffers.Reserve(ref pending, count + 64);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Fill(float* words, int count)
    {
        for (int lane = 0; lane < Group; lane += T.Count)
            Xoshiro<T>.Fill(generators.Pointer + lane, Group, words + lane, count);
    }

    /// <summary>Lists the cells whose sign says that they have no draw yet, with their inputs.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Gather(float* draws, int count)
    {
        int* cells = pending.Pointer, next = cells;
        for (int start = 0; start < count; start += 64)
        {
            ulong open = 0;
            int length = Math.Min(count - start, 64);
            for (int lane = 0; lane < length; lane += T.Count)
                open |= T.Signs(T.Load(draws + start + lane)) << lane;
            open &= ulong.MaxValue >> 64 - length;

            // Writing past the last cell spares a branch on their number.
            int* end = next + BitOperations.PopCount(open);
            do
            {
                // The compiler unrolls no more than four turns.
                for (int bit = 0; bit < 4; bit++, open &= open - 1)
                    next[bit] = start + BitOperations.TrailingZeroCount(open);
                for (int bit = 4; bit < 8; bit++, open &= open - 1)
                    next[bit] = start + BitOperations.TrailingZeroCount(open);
            }
            while ((next += 8) < end);
            next = end;
        }
        int left = (int)(next - cells);
        int* kept = (int*)inputs.Pointer;
        for (int index = 0; index < left; index++)
            kept[index] = kept[cells[index]];
        return left;
    }

    /// <summary>Moves the retries to their cells, and lists again those that still have no draw.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Settle(float* draws, nint tried)
    {
        int* cells = pending.Pointer, kept = (int*)inputs.Pointer, results = (int*)retries.Pointer;
        nint left = 0;
        for (nint index = 0; index < tried; index++)
        {
            int result = results[index];
            ((int*)draws)[cells[left] = cells[index]] = results[left] = result;
            kept[left] = kept[index];
            left += result >>> 31;
        }
        return (int)left;
    }

    /// <summary>
    /// Shapes β below 1. With b = U^(1/β), propose x = b/(1 − b), and keep it if V·M ≤ (1 + x)^(1+β) e⁻ˣ, where M is
    /// the greatest value of that. It is at least 1 − b²(0.5 + 1.3b), which settles nearly all that pass whatever the
    /// rest of V's bits are. The others get −b. Short loops overlap better than one.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Squeeze(SmallShape shape, float* draws, int count)
    {
        T one = T.Broadcast(1), least = T.Broadcast(LeastLog), inverse = T.Broadcast(1 / shape.Value);
        T scale = T.Broadcast(shape.Step);
        float* powers = scratch.Pointer;
        for (int start = 0; start < count; start += Chunk, draws += Chunk)
        {
            float* words = inputs.Pointer + start;
            nint length = Length(start, count);
            Fill(words, (int)length);
            for (nint cell = 0; cell < length; cell += T.Count)
                (SingleMath<T>.Log(UniformBatch.Uniforms(T.Load(words + cell))) * inverse).Store(powers + cell);
            for (nint cell = 0; cell < length; cell += T.Count)
            {
                if (Sse.IsSupported)
                    Sse.Prefetch0(draws + Chunk + cell);

                // The difference is negative above the least.
                T log = T.Load(powers + cell);
                (SingleMath<T>.Exp(T.Max(log, least)) & (least - log) >> 31).Store(powers + cell);
            }
            for (nint cell = 0; cell < length; cell += T.Count)
            {
                T power = T.Load(powers + cell);
                T loss = power * T.MultiplyAdd(power, T.Broadcast(Cubic), T.Broadcast(0.5f));
                T level = T.MultiplyAdd(power, loss, Ceiling(words + cell) * scale);
                T.IfAtMost(level, one, power / (one - power), power ^ T.FromBits(int.MinValue)).Store(draws + cell);
            }
        }
    }

    /// <summary>The nine bits of a word that U leaves over lead a second uniform V. This is 512 V rounded up.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T Ceiling(float* words) => T.FromIntegers(T.Load(words) >> 23) + T.Broadcast(257);

    /// <summary>The full test of the proposals that <see cref="Squeeze"/> left open.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Judge(SmallShape shape, float* draws, int count)
    {
        T one = T.Broadcast(1), exponent = T.Broadcast(1 + shape.Value), scale = T.Broadcast(shape.Step);
        float* moreWords = scratch.Pointer;
        for (int start = 0; start < count; start += Chunk, draws += Chunk)
        {
            float* words = inputs.Pointer + start;
            nint length = Length(start, count);
            Fill(moreWords, (int)length);
            for (nint cell = 0; cell < length; cell += T.Count)
            {
                T level = (Ceiling(words + cell) - UniformBatch.Uniforms(T.Load(moreWords + cell))) * scale;
                SingleMath<T>.Log(level).Store(moreWords + cell);
            }
            for (nint cell = 0; cell < length; cell += T.Count)
            {
                T power = T.Load(draws + cell) & T.FromBits(int.MaxValue);
                T rest = T.Max(one - power, T.Broadcast(1e-7f));
                T draw = power / rest, refusal = T.MultiplyAdd(SingleMath<T>.Log(rest), exponent, draw);
                T.IfAtMost(refusal + T.Load(moreWords + cell), default, draw, T.Broadcast(Rejected))
                    .Store(draws + cell);
            }
        }
    }

    private void ProposeLarge(float* draws, int count)
    {
        for (int start = 0; start < count; start += Chunk)
        {
            int length = Length(start, count);
            Fill(scratch.Pointer, 2 * length);
            ProposeLarge(inputs.Pointer + start, scratch.Pointer, draws + start, length);
        }
    }

    /// <summary>
    /// Shapes α from 1, by Cheng's log-logistic envelope: with v = logit(U)/√(2α − 1), keep α·eᵛ when
    /// α(eᵛ − 1 − v) + log(4U(1 − U)U′) ≤ 0.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void ProposeLarge(float* shapes, float* words, float* draws, nint count)
    {
        T one = T.Broadcast(1);
        for (nint cell = 0; cell < count; cell += T.Count)
        {
            T shape = T.Max(T.Load(shapes + cell), one);
            T uniform = UniformBatch.Uniforms(T.Load(words + cell)), rest = one - uniform;
            (SingleMath<T>.Log(uniform / rest) / T.Sqrt(shape + shape - one)).Store(draws + cell);
            T product = T.Broadcast(4) * uniform * rest * UniformBatch.Uniforms(T.Load(words + count + cell));
            SingleMath<T>.Log(product).Store(words + cell);
        }
        for (nint cell = 0; cell < count; cell += T.Count)
        {
            T shape = T.Load(shapes + cell), step = T.Load(draws + cell), growth = SingleMath<T>.Exp(step);
            T excess = T.IfAtMost(step * step, T.Broadcast(0.12f), SingleMath<T>.ExpExcess(step), growth - one - step);
            T refusal = T.MultiplyAdd(shape, excess, T.Load(words + cell));
            T.IfAtMost(refusal, default, shape * growth, T.Broadcast(Rejected)).Store(draws + cell);
        }
    }

    private readonly struct SmallShape(float value)
    {
        public float Value => value;

        /// <summary>M/512.</summary>
        public float Step { get; } = (float)(Math.Pow(1.0 + value, 1.0 + value) * Math.Exp(-value) / 512);
    }
}
