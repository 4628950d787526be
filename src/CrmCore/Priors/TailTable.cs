using CrmCore.Numerics;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.Integration;

namespace CrmCore.Priors;

/// <summary>
/// The paper's I(Γ) = ∫_Γ^∞ u(γ) dγ, where u is the probability that an atom arriving at γ is used. Adaptive Simpson
/// quadrature cuts the half-line into pieces, within which u is interpolated by its parabola.
/// </summary>
internal sealed class TailTable
{
    private const int FirstOctave = -24;
    private const int LastOctave = 64;
    private const int MostHalvings = 12;

    private readonly List<double> ends = [];
    private readonly List<Piece> pieces = [];
    private readonly double[] beyond;

    public TailTable(Func<double, double> used, double tolerance)
    {
        double total = 0;
        for (int octave = FirstOctave; octave <= LastOctave; octave++)
        {
            double end = Math.ScaleB(1, octave), start = octave == FirstOctave ? end * 1e-9 : end / 2;
            var piece = new Piece(start, end, used(start), used((start + end) / 2), used(end));
            total += piece.Area;
            Refine(used, piece, tolerance * Math.Max(piece.Area, 1e-6 * total), MostHalvings);
        }
        beyond = new double[pieces.Count];
        for (int index = pieces.Count - 2; index >= 0; index--)
            beyond[index] = beyond[index + 1] + pieces[index + 1].Area;
    }

    /// <summary>Whether u has died out within the table; if not, rows use infinitely many atoms, or nearly.</summary>
    public bool Converges => pieces[^1].Area <= 1e-9 * At(0);

    public double At(double arrival)
    {
        int index = ends.BinarySearch(arrival);
        index = index < 0 ? ~index : index;
        return index == pieces.Count ? 0 : Math.Max(beyond[index] + pieces[index].AreaFrom(arrival), 0);
    }

    /// <summary>The arrival at which I has fallen to <paramref name="level"/>.</summary>
    public double Inverse(double level)
    {
        double low = FirstOctave, high = LastOctave;
        for (int halving = 0; halving < 60; halving++)
        {
            double middle = (low + high) / 2;
            (low, high) = At(double.Exp2(middle)) > level ? (middle, high) : (low, middle);
        }
        return double.Exp2(low);
    }

    /// <summary>
    /// The prior probability that a row uses an atom past the K-th: 1 − E exp(−I(Γ_K)), with Γ_K ~ Gamma(K).
    /// </summary>
    public double LossProbability(int atoms, double mass)
    {
        const int Panels = 200;
        double low = Math.Log(Math.Max(atoms - 12 * Math.Sqrt(atoms), 1e-12));
        double high = Math.Log(atoms + 12 * Math.Sqrt(atoms) + 30);
        double Lost(double log) =>
            -NearZero.ExpMinusOne(-mass * At(Math.Exp(log) / mass))
* Math.Exp(Gamma.PDFLn(atoms, 1, Math.Exp(log)) + log);
        double width = (high - low) / Panels;
        return Math.Min(1, Enumerable.Range(0, Panels).Sum(
            panel => GaussLegendreRule.Integrate(Lost, low + panel * width, low + (panel + 1) * width, 8)));
    }

    private void Refine(Func<double, double> used, Piece whole, double tolerance, int halvings)
    {
        double middle = (whole.Start + whole.End) / 2;
        var first = new Piece(whole.Start, middle, whole.Left, used((whole.Start + middle) / 2), whole.Middle);
        var second = new Piece(middle, whole.End, whole.Middle, used((middle + whole.End) / 2), whole.Right);
        bool settled = halvings == 0 || Math.Abs(first.Area + second.Area - whole.Area) <= tolerance;
        foreach (Piece half in (ReadOnlySpan<Piece>)[first, second])
        {
            if (settled)
            {
                pieces.Add(half);
                ends.Add(half.End);
            }
            else
            {
                Refine(used, half, tolerance, halvings - 1);
            }
        }
    }

    private readonly record struct Piece(double Start, double End, double Left, double Middle, double Right)
    {
        public double Area => AreaFrom(Start);

        public double AreaFrom(double point)
        {
            double part = Math.Min((End - point) / (End - Start), 1);
            double slope = 4 * Middle - 3 * Right - Left, bend = 2 * (Left + Right) - 4 * Middle;
            return (End - Start) * part * (Right + part * (slope / 2 + part * bend / 3));
        }
    }
}
