using CrmCore.Numerics;

namespace CrmCore.Signatures;

/// <summary>An event on a zero cell. It multiplies the cell's likelihood by δμ²·share / (1 + share·δμ).</summary>
internal readonly record struct ZeroEvent(int Item, double Share);

/// <summary>
/// Spares the steps a visit to every zero. A zero's likelihood is exp(−μ)·exp(g), with g = ∫₀¹ δμ²s/(1 + sδμ) ds. The
/// second factor is a sum over the points of a Poisson process with that intensity. Given those few events, all other
/// zeros are Poisson, and their sum is linear in the weights and in the traits.
/// </summary>
/// <remarks>
/// A line is a row or a column. Its mean at an item is Σ_k c_k v_k, for its own coefficients c and vectors v that all
/// lines share. With q_k = ‖v_k‖, μ² ≤ (Σ c q)(Σ c v²/q), which is a mixture to thin.
/// </remarks>
internal sealed class ZeroEvents
{
    private readonly List<double[]> vectors = [];
    private double[] cumulative = [], norms = [];
    private int first, items;

    /// <summary>Takes the shared vectors, of which only a range of items can have events.</summary>
    public void Prepare(List<Signature> signatures, Func<Signature, double[]> vectorOf, int firstItem, int itemCount)
    {
        (first, items) = (firstItem, itemCount);
        vectors.Clear();
        Buffers.Reserve(ref cumulative, checked(signatures.Count * items));
        Buffers.Reserve(ref norms, signatures.Count);
        for (int atom = 0; atom < signatures.Count; atom++)
        {
            vectors.Add(vectorOf(signatures[atom]));
            ReadOnlySpan<double> vector = vectors[atom].AsSpan(first, items);
            Span<double> sums = cumulative.AsSpan(atom * items, items);
            double sum = 0;
            for (int item = 0; item < vector.Length; item++)
                sums[item] = sum += vector[item] * vector[item];
            norms[atom] = Math.Sqrt(sum);
        }
    }

    /// <summary>Draws the events of one line, which is above zero at the items listed in rising order.</summary>
    public void Draw(
        ReadOnlySpan<double> coefficients, ReadOnlySpan<int> aboveZero, double dispersion, ref RandomSource random,
        List<ZeroEvent> events)
    {
        events.Clear();
        if (items == 0 || dispersion == 0)
            return;
        Span<double> shares = coefficients.Length <= 512 ? stackalloc double[coefficients.Length]
            : new double[coefficients.Length];
        double total = 0;
        for (int atom = 0; atom < shares.Length; atom++)
            total += shares[atom] = coefficients[atom] * norms[atom];

        for (int left = random.NextPoisson(dispersion / 2 * total * total); left > 0; left--)
        {
            int item = first + DrawItem(random.NextCategorical(shares), ref random);
            if (aboveZero.BinarySearch(item) >= 0)
                continue;
            double mean = 0, bound = 0, share = Math.Sqrt(random.NextUniform());
            for (int atom = 0; atom < shares.Length; atom++)
            {
                if (shares[atom] == 0)
                    continue;
                double entry = vectors[atom][item];
                mean += coefficients[atom] * entry;
                bound += coefficients[atom] * entry * entry / norms[atom];
            }
            if (random.NextUniform() * total * bound * (1 + share * dispersion * mean) < mean * mean)
                events.Add(new ZeroEvent(item, share));
        }
    }

    private int DrawItem(int atom, ref RandomSource random)
    {
        ReadOnlySpan<double> sums = cumulative.AsSpan(atom * items, items);
        int found = sums.BinarySearch(random.NextUniform() * sums[^1]);
        return Math.Min(found < 0 ? ~found : found, items - 1);
    }
}
