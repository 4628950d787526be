using System.Numerics.Tensors;
using CrmCore.Numerics;

namespace CrmCore.Signatures;

/// <summary>
/// Weighted least squares among one row's traits, as atoms join and leave a set of members. It keeps the inverse of
/// the members' Gram matrix, and computes an atom's products with the others only when it first joins.
/// </summary>
internal sealed class Regression
{
    /// <summary>Added to the diagonal in proportion, so that copies of a trait leave the matrix invertible.</summary>
    private const double RelativeRidge = 1e-8;

    private AlignedArray<double> weighted;
    private double[] gram = [], diagonal = [], inverse = [], coefficients = [], overlaps = [];
    private int[] members = [];
    private bool[] hasProducts = [];
    private int atoms;
    private double ridge;

    public int Count { get; private set; }

    public ReadOnlySpan<int> Members => members.AsSpan(0, Count);

    /// <summary>
    /// What the last <see cref="Project"/> found, in the order of the members; 0 for the atom itself.
    /// </summary>
    public ReadOnlySpan<double> Coefficients => coefficients.AsSpan(0, Count);

    /// <summary>Starts with no members. Later calls must pass the same design and precisions.</summary>
    public void Begin(
        ReadOnlySpan<double> design, int atomCount, ReadOnlySpan<double> precisions, double priorPrecision)
    {
        (atoms, ridge, Count) = (atomCount, priorPrecision, 0);
        Buffers.Reserve(ref gram, atoms * atoms);
        Buffers.Reserve(ref inverse, atoms * atoms);
        Buffers.Reserve(ref coefficients, atoms);
        Buffers.Reserve(ref overlaps, atoms);
        Buffers.Reserve(ref members, atoms);
        Buffers.Reserve(ref hasProducts, atoms).Clear();
        DesignKernel.Squares(design, precisions, Buffers.Reserve(ref diagonal, atoms));
    }

    /// <summary>A member's products with all atoms.</summary>
    public ReadOnlySpan<double> ProductsOf(int member) => gram.AsSpan(member * atoms, atoms);

    /// <summary>The row of the inverse for the member at this place.</summary>
    public ReadOnlySpan<double> InverseRow(int place) => inverse.AsSpan(place * atoms, Count);

    /// <summary>Regresses an atom on the other members, and returns the curvature that they leave it.</summary>
    public double Project(int atom)
    {
        Span<double> found = coefficients.AsSpan(0, Count), products = overlaps.AsSpan(0, Count);
        if (Members.IndexOf(atom) is >= 0 and int place)
        {
            ReadOnlySpan<double> row = InverseRow(place);
            double own = 1 / row[place];
            for (int other = 0; other < found.Length; other++)
                found[other] = other == place ? 0 : -row[other] * own;
            return Math.Max(own, Floor(atom));
        }

        for (int member = 0; member < products.Length; member++)
            products[member] = gram[members[member] * atoms + atom];
        double explained = 0;
        for (int member = 0; member < found.Length; member++)
        {
            ReadOnlySpan<double> row = inverse.AsSpan(member * atoms, products.Length);
            double sum = 0;
            for (int other = 0; other < row.Length; other++)
                sum += row[other] * products[other];
            found[member] = sum;
            explained += sum * products[member];
        }
        return Math.Max(diagonal[atom] - explained, 0) + Floor(atom);
    }

    /// <summary>Adds the atom that was last projected, with the curvature found for it.</summary>
    public void Add(int atom, double curvature, ReadOnlySpan<double> design, ReadOnlySpan<double> precisions)
    {
        if (!hasProducts[atom])
        {
            Span<double> scaled = Buffers.Reserve(ref weighted, precisions.Length);
            TensorPrimitives.Multiply(design.Slice(atom * scaled.Length, scaled.Length), precisions, scaled);
            DesignKernel.Products(design, scaled, gram.AsSpan(atom * atoms, atoms));
            hasProducts[atom] = true;
        }
        double variance = 1 / curvature;
        AddOuter(variance);
        for (int member = 0; member < Count; member++)
            inverse[member * atoms + Count] = inverse[Count * atoms + member] = -coefficients[member] * variance;
        inverse[Count * atoms + Count] = variance;
        members[Count++] = atom;
    }

    /// <summary>The last member takes the place of the one that leaves.</summary>
    public void Remove(int atom)
    {
        int place = Members.IndexOf(atom), last = Count - 1;
        InverseRow(place).CopyTo(coefficients);
        AddOuter(-1 / coefficients[place]);
        InverseRow(last).CopyTo(inverse.AsSpan(place * atoms));
        for (int member = 0; member < last; member++)
            inverse[member * atoms + place] = inverse[member * atoms + last];
        members[place] = members[last];
        Count = last;
    }

    private double Floor(int atom) => ridge + RelativeRidge * diagonal[atom];

    private void AddOuter(double factor)
    {
        ReadOnlySpan<double> vector = Coefficients;
        for (int member = 0; member < vector.Length; member++)
        {
            Span<double> row = inverse.AsSpan(member * atoms, vector.Length);
            double scaled = factor * vector[member];
            for (int other = 0; other < row.Length; other++)
                row[other] += scaled * vector[other];
        }
    }
}
