namespace CrmCore;

/// <summary>
/// Random choices with finitely many outcomes. A step that is generic over this interface runs on a
/// <see cref="RandomSource"/>, and can also have every one of its branches enumerated.
/// </summary>
public interface IRandomSource
{
    /// <summary>True with this probability; always, if it is 1 or more.</summary>
    bool NextBernoulli(double probability);

    /// <summary>One of 0 to <paramref name="count"/> − 1, each as likely.</summary>
    int NextIndex(int count);

    /// <summary>An index, with probability proportional to its weight.</summary>
    int NextCategorical(ReadOnlySpan<double> weights);
}
