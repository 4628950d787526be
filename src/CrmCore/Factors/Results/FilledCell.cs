namespace CrmCore;

/// <summary>What a factor model says of one missing cell. A text level is given by its index in its column.</summary>
/// <param name="Row">The row, from 0.</param>
/// <param name="Column">The column, from 0.</param>
/// <param name="Value">
/// The best guess: the posterior mean of a number, rounded as its column is; the median of an ordinal level; the most
/// probable level otherwise.
/// </param>
/// <param name="Lower">The start of a 90% interval, or NaN where levels have no order.</param>
/// <param name="Upper">Its end, which is included.</param>
/// <param name="Probability">The posterior probability of a level, or NaN for a number.</param>
public readonly record struct FilledCell(
    int Row, int Column, double Value, double Lower, double Upper, double Probability);
