using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Lanes = System.Runtime.Intrinsics.Vector256<double>;

namespace CrmCore.Features;

/// <summary>Sums cells' log densities in each of four columns, leaving out the missing ones.</summary>
internal struct CellSums<TFamily>()
    where TFamily : struct, ICellFamily
{
    /// <summary>A logistic factor is at most 2, so the product over four lanes stays finite.</summary>
    private const int MostFactors = 250;

    private Lanes sum;
    private Lanes divisor = Lanes.One;
    private int factors;

    public readonly Lanes ByColumn => factors == 0 ? sum : sum - Vector256.Log(divisor);

    public readonly double Total
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get
        {
            if (typeof(TFamily) != typeof(LogisticCells))
                return Vector256.Sum(sum);
            Vector128<double> half = divisor.GetLower() * divisor.GetUpper();
            return Vector256.Sum(sum) - Math.Log(half[0] * half[1]);
        }
    }

    /// <summary>All ones where a cell is observed; the others, and the padding, are NaN.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes Observed(Lanes cell) => Vector256.Equals(cell, cell);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(Lanes cell, Lanes features) => Add(cell, features, TFamily.Exponential(features));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(Lanes cell, Lanes features, Lanes exponential)
    {
        sum += TFamily.LogDensity(cell, features, exponential) & Observed(cell);
        if (typeof(TFamily) != typeof(LogisticCells))
            return;
        divisor *= Lanes.One + (exponential & Observed(cell));
        if (++factors == MostFactors)
            (sum, divisor, factors) = (sum - Vector256.Log(divisor), Lanes.One, 0);
    }
}
