using System.Runtime.CompilerServices;
using CrmCore.Numerics;
using static System.Runtime.CompilerServices.MethodImplOptions;
using static CrmCore.Factors.NormalMath;
using V = CrmCore.Numerics.Singles256;

namespace CrmCore.Factors;

/// <summary>A 2 × 2 matrix, by rows.</summary>
internal readonly record struct Mixing(double A, double B, double C, double D)
{
    public static Mixing Identity => new(1, 0, 0, 1);

    public double Determinant => A * D - B * C;

    public static Mixing operator *(Mixing left, Mixing right) => new(
        left.A * right.A + left.B * right.C, left.A * right.B + left.B * right.D,
        left.C * right.A + left.D * right.C, left.C * right.B + left.D * right.D);

    /// <summary>M·G·Mᵀ: the inner products of two vectors after they are mixed.</summary>
    public Mixing Transform(Mixing gram) => this * gram * new Mixing(A, C, B, D);
}

/// <summary>
/// A row's law of having neither, one or both of two factors, with their weights integrated out. The factors' loadings
/// are a <see cref="Mixing"/> of two whose pulls are known, so a proposal costs nothing in the number of columns.
/// </summary>
[SkipLocalsInit]
internal readonly unsafe struct PairLaw
{
    /// <summary>
    /// Each is a pull over its sd, as a combination of the known pulls. The last is the second's given the first.
    /// </summary>
    private readonly (float OnFirst, float OnSecond) first, second, rest;
    private readonly float firstOdds, secondOdds, bothOdds, firstSd, secondSd, restSd, slope;

    /// <param name="mixing">Makes the loadings from the known ones.</param>
    /// <param name="gram">ψΣ⁻¹ψᵀ of the known loadings.</param>
    /// <param name="firstLogit">logit θ of the first factor.</param>
    /// <param name="secondLogit">And of the second.</param>
    public PairLaw(Mixing mixing, Mixing gram, double firstLogit, double secondLogit)
    {
        Mixing mixed = mixing.Transform(gram);
        double lean = mixed.B / (1 + mixed.A);
        double sd1 = 1 / Math.Sqrt(1 + mixed.A), sd2 = 1 / Math.Sqrt(1 + mixed.D);
        double sd3 = 1 / Math.Sqrt(Math.Max(1 + mixed.D - lean * mixed.B, 1));
        first = ((float)(mixing.A * sd1), (float)(mixing.B * sd1));
        second = ((float)(mixing.C * sd2), (float)(mixing.D * sd2));
        rest = ((float)((mixing.C - lean * mixing.A) * sd3), (float)((mixing.D - lean * mixing.B) * sd3));
        (firstOdds, secondOdds) = ((float)(firstLogit + Math.Log(sd1)), (float)(secondLogit + Math.Log(sd2)));
        (bothOdds, firstSd, secondSd, restSd, slope) =
            ((float)(secondLogit + Math.Log(sd3)), (float)sd1, (float)sd2, (float)sd3, (float)lean);
    }

    /// <summary>log(1 + eˣ), which is −log(1 − θ) at logit θ.</summary>
    public static double Softplus(double x) => Math.Max(x, 0) + NearZero.LogOnePlus(Math.Exp(-Math.Abs(x)));

    /// <summary>Σ over the rows of the log of the summed odds against having neither.</summary>
    /// <param name="pulls">The first factor's 64, then the second's.</param>
    /// <param name="held">1 in the lanes that hold a row, and 0 in the others.</param>
    [MethodImpl(AggressiveOptimization)]
    public double LogOdds(float* pulls, float* held)
    {
        float* odds = stackalloc float[5 * Lanes];
        FillOdds(pulls, odds);
        for (int lane = 0; lane < Lanes; lane += Step)
        {
            (V.Load(odds + lane) + V.Load(odds + Lanes + lane) + V.Load(odds + 2 * Lanes + lane)
                + V.Load(odds + 3 * Lanes + lane))
                .Store(odds + lane);
        }
        Log(odds);
        return (double)TileAlgebra.Dot(odds, held) + TileAlgebra.Dot(odds + 4 * Lanes, held);
    }

    /// <summary>Replaces the pulls with a draw of the two factors' scores, and returns which lanes have each.</summary>
    [MethodImpl(AggressiveOptimization)]
    public (ulong First, ulong Second) Draw(float* pulls, float* held, ref TileRandom random)
    {
        float* odds = stackalloc float[8 * Lanes];
        float* uniforms = odds + 5 * Lanes, normals = uniforms + Lanes;
        FillOdds(pulls, odds);
        random.Uniforms(uniforms);
        random.Normals(normals);
        random.Normals(normals + Lanes);
        ulong hasFirst = 0, hasSecond = 0;
        for (int lane = 0; lane < Lanes; lane += Step)
        {
            // From the bottom the cases are both, the first, the second and neither: small uniforms are the finest.
            V both = V.Load(odds + 3 * Lanes + lane), anyFirst = both + V.Load(odds + Lanes + lane);
            V any = anyFirst + V.Load(odds + 2 * Lanes + lane), keep = V.Load(held + lane);
            V point = V.Load(uniforms + lane) * (any + V.Load(odds + lane)), noise = V.Load(normals + Lanes + lane);
            V one = V.Load(pulls + lane), two = V.Load(pulls + Lanes + lane);
            V joint = V.IfAtMost(point, both, (Along(rest, one, two) + noise) * V.Broadcast(restSd), default);
            V alone = V.IfAtMost(point, any, (Along(second, one, two) + noise) * V.Broadcast(secondSd), default);
            V leading =
                (Along(first, one, two) + V.Load(normals + lane)) * V.Broadcast(firstSd) - joint * V.Broadcast(slope);
            (V.IfAtMost(point, anyFirst, leading, default) * keep).Store(pulls + lane);
            (V.IfAtMost(point, anyFirst, joint, alone) * keep).Store(pulls + Lanes + lane);
            ulong rows = V.AtMost(V.Broadcast(1), keep), firsts = V.AtMost(point, anyFirst);
            hasFirst |= (firsts & rows) << lane;
            hasSecond |= ((V.AtMost(point, both) | (V.AtMost(point, any) & ~firsts)) & rows) << lane;
        }
        return (hasFirst, hasSecond);
    }

    [MethodImpl(AggressiveInlining)]
    private static V Along((float OnFirst, float OnSecond) direction, V one, V two) =>
        V.MultiplyAdd(one, V.Broadcast(direction.OnFirst), two * V.Broadcast(direction.OnSecond));

    /// <summary>
    /// The odds of neither, the first, the second and both over the largest of them, and then its logarithm.
    /// </summary>
    [MethodImpl(AggressiveOptimization)]
    private void FillOdds(float* pulls, float* odds)
    {
        for (int lane = 0; lane < Lanes; lane += Step)
        {
            V one = V.Load(pulls + lane), two = V.Load(pulls + Lanes + lane), half = V.Broadcast(0.5f);
            V along1 = Along(first, one, two), along2 = Along(second, one, two), along3 = Along(rest, one, two);
            V log1 = V.MultiplyAdd(along1 * along1, half, V.Broadcast(firstOdds));
            V log2 = V.MultiplyAdd(along2 * along2, half, V.Broadcast(secondOdds));
            V log3 = V.MultiplyAdd(along3 * along3, half, V.Broadcast(bothOdds)) + log1;
            V top = V.Max(V.Max(log1, log2), V.Max(log3, default));
            (default(V) - top).Store(odds + lane);
            (log1 - top).Store(odds + Lanes + lane);
            (log2 - top).Store(odds + 2 * Lanes + lane);
            (log3 - top).Store(odds + 3 * Lanes + lane);
            top.Store(odds + 4 * Lanes + lane);
        }
        for (int lane = 0; lane < 4 * Lanes; lane += Step)
            SingleMath<V>.Exp(V.Max(V.Load(odds + lane), V.Broadcast(-60))).Store(odds + lane);
    }
}
