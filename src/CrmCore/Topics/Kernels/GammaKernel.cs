using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;
using CrmCore.Numerics;

namespace CrmCore.Topics;

/// <summary>
/// Gamma variates by rejection, a vector at a time. Every cell gets a proposal, and the few that fail are packed and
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

    /// <summary>A block's failures are tried again together. A chunk of it goes through each loop in turn.</summary>
    private const int Block = 4096, Chunk = 256;

    private const float Rejected = -1;

    private readonly AlignedArray<float> scratch = new(2 * Chunk), generators = new(UniformBatch.Size);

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
        for (int start = 0; start < count; start += Block)
            DrawSmall(small, draws + start, Math.Min(Block, count - start));
    }

    /// <summary>Replaces each shape, which is at least 1, with a draw.</summary>
    public void DrawInPlace(float* shapes, int count)
    {
        for (int start = 0; start < count; start += Block)
            DrawLarge(shapes + start, Math.Min(Block, count - start));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Padded(int count) => (count + Group - 1) & -Group;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Length(int start, int count) => Math.Min(Chunk, Padded(count - start));

    /// <summary>The negatives that follow the last cell in its group, and belong to no cell.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Surplus(float* draws, int count)
    {
        ulong signs = 0;
        for (int lane = 0; lane < Group; lane += T.Count)
            signs |= T.Signs(T.Load(draws + Padded(count) - Group + lane)) << lane;
        return BitOperations.PopCount(signs >> Group - (Padded(count) - count));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void ReplaceNegatives(float* draws, nint count, float* source)
    {
        for (nint cell = 0; cell < count; cell += T.Count)
        {
            T values = T.Load(draws + cell);
            T.ReplaceNegatives(values, source).Store(draws + cell);
            source += BitOperations.PopCount(T.Signs(values));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization), SkipLocalsInit]
    private void DrawSmall(SmallShape shape, float* draws, int count)
    {
        float* open = stackalloc float[Padded(count) + Group], words = stackalloc float[Padded(count) + Group];
        int left = Squeeze(shape, draws, count, open, words) - Surplus(draws, count);
        if (left == 0)
            return;
        if (Judge(shape, open, words, left) - Surplus(open, left) is > 0 and int rejected)
        {
            DrawSmall(shape, words, rejected);
            ReplaceNegatives(open, left, words);
        }
        ReplaceNegatives(draws, count, open);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization), SkipLocalsInit]
    private void DrawLarge(float* shapes, int count)
    {
        float* rejected = stackalloc float[Padded(count) + Group], end = rejected;
        for (int start = 0; start < count; start += Chunk)
        {
            int length = Length(start, count);
            Fill(scratch.Pointer, 2 * length);
            end = ProposeLarge(shapes + start, scratch.Pointer, length, end);
        }
        if ((int)(end - rejected) - Surplus(shapes, count) is > 0 and int left)
        {
            DrawLarge(rejected, left);
            ReplaceNegatives(shapes, count, rejected);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Fill(float* words, int count)
    {
        for (int lane = 0; lane < Group; lane += T.Count)
            Xoshiro<T>.Fill(generators.Pointer + lane, Group, words + lane, count);
    }

    /// <summary>
    /// Shapes β below 1. With b = U^(1/β), propose x = b/(1 − b), and keep it if V·M ≤ (1 + x)^(1+β) e⁻ˣ, where M is
    /// the greatest value of that. It is at least 1 − b²(0.5 + 1.3b), which settles nearly all that pass whatever the
    /// rest of V's bits are. The others are listed as b and their words, and their number is returned. Short loops
    /// overlap better than one.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Squeeze(SmallShape shape, float* draws, int count, float* open, float* openWords)
    {
        T one = T.Broadcast(1), least = T.Broadcast(LeastLog), scale = T.Broadcast(shape.Step);
        float* powers = scratch.Pointer, words = powers + Chunk;
        nint left = 0;
        for (int start = 0; start < count; start += Chunk, draws += Chunk)
        {
            nint length = Length(start, count);
            for (int lane = 0; lane < Group; lane += T.Count)
                FillLogs(generators.Pointer + lane, words + lane, powers + lane, length, 1 / shape.Value);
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
                T room = one - T.MultiplyAdd(power, loss, Ceiling(words + cell) * scale);
                T.IfAtMost(default, room, power / (one - power), T.Broadcast(Rejected)).Store(draws + cell);
                T.Pack(power, room, open + left);
                T.Pack(T.Load(words + cell), room, openWords + left);
                left += BitOperations.PopCount(T.Signs(room));
            }
        }
        return (int)left;
    }

    /// <summary>Random words, and multiples of their logarithms, which hide the generator's latency.</summary>
    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private static void FillLogs(float* state, float* words, float* logs, nint count, float factor)
    {
        var random = Xoshiro<T>.Load(state, Group);
        T factors = T.Broadcast(factor);
        for (nint cell = 0; cell < count; cell += Group)
        {
            T word = random.Next();
            word.Store(words + cell);
            (SingleMath<T>.Log(UniformBatch.Uniforms(word)) * factors).Store(logs + cell);
        }
        random.Store(state, Group);
    }

    /// <summary>The nine bits of a word that U leaves over lead a second uniform V. This is 512 V rounded up.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T Ceiling(float* words) => T.FromIntegers(T.Load(words) >> 23) + T.Broadcast(257);

    /// <summary>The full test of the proposals that <see cref="Squeeze"/> left open. Returns how many fail.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Judge(SmallShape shape, float* draws, float* words, int count)
    {
        T one = T.Broadcast(1), exponent = T.Broadcast(1 + shape.Value), scale = T.Broadcast(shape.Step);
        float* moreWords = scratch.Pointer;
        int rejected = 0;
        for (int start = 0; start < count; start += Chunk, draws += Chunk, words += Chunk)
        {
            nint length = Length(start, count);
            Fill(moreWords, (int)length);
            for (nint cell = 0; cell < length; cell += T.Count)
            {
                T level = (Ceiling(words + cell) - UniformBatch.Uniforms(T.Load(moreWords + cell))) * scale;
                SingleMath<T>.Log(level).Store(moreWords + cell);
            }
            for (nint cell = 0; cell < length; cell += T.Count)
            {
                T power = T.Load(draws + cell), rest = T.Max(one - power, T.Broadcast(1e-7f));
                T draw = power / rest, refusal = T.MultiplyAdd(SingleMath<T>.Log(rest), exponent, draw);
                draw = T.IfAtMost(refusal + T.Load(moreWords + cell), default, draw, T.Broadcast(Rejected));
                draw.Store(draws + cell);
                rejected += BitOperations.PopCount(T.Signs(draw));
            }
        }
        return rejected;
    }

    /// <summary>
    /// Shapes α from 1, by Cheng's log-logistic envelope: with v = logit(U)/√(2α − 1), keep α·eᵛ when
    /// α(eᵛ − 1 − v) + log(4U(1 − U)U′) ≤ 0. The shapes that fail are listed, and the list's new end is returned.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static float* ProposeLarge(float* shapes, float* words, nint count, float* rejected)
    {
        T one = T.Broadcast(1);
        for (nint cell = 0; cell < count; cell += T.Count)
        {
            T shape = T.Max(T.Load(shapes + cell), one);
            T uniform = UniformBatch.Uniforms(T.Load(words + cell)), rest = one - uniform;
            T product = T.Broadcast(4) * uniform * rest * UniformBatch.Uniforms(T.Load(words + count + cell));
            (SingleMath<T>.Log(uniform / rest) / T.Sqrt(shape + shape - one)).Store(words + count + cell);
            SingleMath<T>.Log(product).Store(words + cell);
        }
        for (nint cell = 0; cell < count; cell += T.Count)
        {
            T shape = T.Load(shapes + cell), step = T.Load(words + count + cell), growth = SingleMath<T>.Exp(step);
            T excess = T.IfAtMost(step * step, T.Broadcast(0.12f), SingleMath<T>.ExpExcess(step), growth - one - step);
            T refusal = T.MultiplyAdd(shape, excess, T.Load(words + cell));
            T draw = T.IfAtMost(refusal, default, shape * growth, T.Broadcast(Rejected));
            draw.Store(shapes + cell);
            T.Pack(shape, draw, rejected);
            rejected += BitOperations.PopCount(T.Signs(draw));
        }
        return rejected;
    }

    private readonly struct SmallShape(float value)
    {
        public float Value => value;

        /// <summary>M/512.</summary>
        public float Step { get; } = (float)(Math.Pow(1.0 + value, 1.0 + value) * Math.Exp(-value) / 512);
    }
}
