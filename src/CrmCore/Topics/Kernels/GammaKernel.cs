using System.Numerics;
using System.Runtime.CompilerServices;
using CrmCore.Numerics;

namespace CrmCore.Topics;

/// <summary>
/// Gamma variates by rejection, a vector at a time. Every cell gets a proposal, and the few that fail are gathered and
/// tried again, so no lane waits for another. The draws are the same at every vector width.
/// </summary>
internal sealed unsafe class GammaKernel<T>
    where T : struct, ISingles<T>
{
    /// <summary>Buffers must have room for a whole number of groups.</summary>
    public const int Group = UniformBatch.Size / 2;

    /// <summary>Draws below e⁻⁴⁶ = 10⁻²⁰ become 0, which keeps slow subnormal numbers out of the token step.</summary>
    private const float LeastLog = -46;

    private const int Chunk = 8 * Group;
    private const float Rejected = -1;

    private readonly AlignedArray<float> scratch = new(2 * Chunk);

    /// <summary>What each cell's proposal starts from: a large shape, or for a small one a random word.</summary>
    private AlignedArray<float> inputs;
    private AlignedArray<float> retries;
    private int[] pending = [];
    private StreamKey key;
    private long item, batch;

    /// <summary>Starts on an item's stream.</summary>
    public void Begin(StreamKey streams, long stream) => (key, item, batch) = (streams, stream, 0);

    /// <summary>Draws that all have one shape, of any size.</summary>
    public void Draw(double shape, float* draws, int count)
    {
        if (shape >= 1)
        {
            new Span<float>(draws, count).Fill((float)shape);
            DrawInPlace(draws, count);
            return;
        }
        float small = Math.Max((float)shape, 1e-30f);
        Buffers.Reserve(ref inputs, count + UniformBatch.Size);
        for (int start = 0; start < count; start += Chunk)
        {
            int length = Length(start, count);
            Fill(inputs.Pointer + start, length);
            Squeeze(small, inputs.Pointer + start, scratch.Pointer, draws + start, length);
        }
        Retry(small, draws, count);
    }

    /// <summary>Replaces each shape, which is at least 1, with a draw.</summary>
    public void DrawInPlace(float* shapes, int count)
    {
        new Span<float>(shapes, count).CopyTo(Buffers.Reserve(ref inputs, count + UniformBatch.Size));
        Propose(0, shapes, count);
        Retry(0, shapes, count);
    }

    private static int Length(int start, int count) => Math.Min(Chunk, (count - start + Group - 1) / Group * Group);

    private void Fill(float* words, int count)
    {
        for (int filled = 0; filled < count; filled += UniformBatch.Size)
            T.FillUniforms(key, item, batch++, words + filled);
    }

    /// <summary>
    /// Settles the cells that have no draw yet. With a small shape, which is otherwise 0, the first round is the full
    /// test of the proposals that the squeeze left open.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Retry(float smallShape, float* draws, int count)
    {
        Span<int> cells = Buffers.Reserve(ref pending, count);
        int* kept = (int*)inputs.Pointer;
        int left = 0;
        for (int start = 0; start < count; start += Group)
        {
            ulong failed = 0;
            for (int lane = 0; lane < Group; lane += T.Count)
                failed |= T.AtMost(T.Load(draws + start + lane), T.Broadcast(Rejected)) << lane;
            for (failed &= (1UL << Math.Min(count - start, Group)) - 1; failed != 0; failed &= failed - 1)
                kept[left] = kept[cells[left++] = start + BitOperations.TrailingZeroCount(failed)];
        }

        Buffers.Reserve(ref retries, left + Group);
        for (float* results = retries.Pointer; left > 0;)
        {
            Propose(smallShape, results, left);
            int tried = left;
            left = 0;
            for (int index = 0; index < tried; index++)
            {
                draws[cells[left] = cells[index]] = results[index];
                kept[left] = kept[index];
                left += (int)(((uint*)results)[index] >> 31);
            }
            if (smallShape > 0)
                Fill(inputs.Pointer, left);
        }
    }

    private void Propose(float smallShape, float* draws, int count)
    {
        for (int start = 0; start < count; start += Chunk)
        {
            int length = Length(start, count);
            Fill(scratch.Pointer, smallShape > 0 ? length : 2 * length);
            if (smallShape > 0)
                ProposeSmall(smallShape, inputs.Pointer + start, scratch.Pointer, draws + start, length);
            else
                ProposeLarge(inputs.Pointer + start, scratch.Pointer, draws + start, length);
        }
    }

    /// <summary>
    /// Shapes β below 1. With b = U^(1/β), x = −log(1 − b) has the density β(1 − e⁻ˣ)^(β−1) e⁻ˣ. Writes x, and the
    /// stretch x/b. Short loops overlap better than one.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Transform(float shape, float* words, float* stretches, float* draws, nint count)
    {
        T offset = T.Broadcast(UniformBatch.Offset), one = T.Broadcast(1), least = T.Broadcast(LeastLog);
        T inverse = T.Broadcast(1 / shape);
        for (nint cell = 0; cell < count; cell += T.Count)
            (SingleMath<T>.Log(UniformBatch.Uniforms(T.Load(words + cell))) * inverse).Store(draws + cell);
        for (nint cell = 0; cell < count; cell += T.Count)
        {
            T log = T.Load(draws + cell);
            T.IfAtMost(log, least, default, SingleMath<T>.Exp(T.Max(log, least))).Store(draws + cell);
        }
        for (nint cell = 0; cell < count; cell += T.Count)
        {
            // x/b from the rounded 1 − b in both places, which stays accurate however small b is.
            T power = T.Load(draws + cell), rest = T.Max(T.Min(one - power, offset), one - offset);
            T stretch = SingleMath<T>.Log(rest) / (rest - one);
            stretch.Store(stretches + cell);
            (power * stretch).Store(draws + cell);
        }
    }

    /// <summary>The nine bits of a word that U leaves over lead a second uniform V. This is 512 V rounded up.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T Ceiling(float* words) => T.FromIntegers(T.Load(words) >> 23) + T.Broadcast(257);

    /// <summary>
    /// Keeps the proposals with V ≤ b/x whatever the rest of V's bits are. That is nearly all that pass.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Squeeze(float shape, float* words, float* stretches, float* draws, nint count)
    {
        Transform(shape, words, stretches, draws, count);
        for (nint cell = 0; cell < count; cell += T.Count)
        {
            T level = Ceiling(words + cell) * T.Load(stretches + cell);
            T.IfAtMost(level, T.Broadcast(512), T.Load(draws + cell), T.Broadcast(Rejected)).Store(draws + cell);
        }
    }

    /// <summary>Keeps x if V ≤ (b/x)^(1−β). That has the probability Γ(1 + β), which is never below 0.88.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void ProposeSmall(float shape, float* words, float* moreWords, float* draws, nint count)
    {
        float* stretches = moreWords + Chunk;
        Transform(shape, words, stretches, draws, count);
        for (nint cell = 0; cell < count; cell += T.Count)
        {
            T level = (Ceiling(words + cell) - UniformBatch.Uniforms(T.Load(moreWords + cell))) * T.Broadcast(1f / 512);
            T bound = SingleMath<T>.Log(T.Load(stretches + cell)) * T.Broadcast(shape - 1);
            T.IfAtMost(SingleMath<T>.Log(level), bound, T.Load(draws + cell), T.Broadcast(Rejected))
                .Store(draws + cell);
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
}
