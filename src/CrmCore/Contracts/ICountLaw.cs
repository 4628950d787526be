namespace CrmCore;

/// <summary>
/// h: how often a row uses an atom, given the atom's rate. It is called from several threads at once.
/// </summary>
public interface ICountLaw
{
    /// <summary>No count is larger. Say 1 for a law of 0 and 1, whose counts are then flipped.</summary>
    int MaxCount => int.MaxValue;

    /// <summary>Say true if the law ignores the row: an atom's update then no longer visits every row.</summary>
    bool IsSameForAllRows => false;

    /// <summary>log h(count | rate) for a row counted from 0. At rate 0 the count must be 0.</summary>
    double LogProbability(int row, int count, double rate);
}
