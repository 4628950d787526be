namespace CrmCore.Summaries;

/// <summary>One component of one draw, and its share of the data in that draw.</summary>
internal readonly record struct Component(Profile Profile, double Share);

/// <summary>Where a cluster's component is.</summary>
/// <param name="Chain">The chain.</param>
/// <param name="Draw">The draw within it.</param>
/// <param name="Index">The component within that.</param>
/// <param name="Weight">
/// How much of the cluster one unit of it is: 1, or −1 if its sign is flipped, or for near copies their relative size.
/// </param>
internal readonly record struct Member(int Chain, int Draw, int Index, double Weight);

/// <summary>Components that are taken to be the same.</summary>
/// <param name="Sum">The sum over the draws that hold it of its profile there.</param>
/// <param name="Draws">The number of those draws.</param>
/// <param name="ShareSum">The sum of its shares in them.</param>
/// <param name="Members">Its components; near copies give a draw several.</param>
internal sealed record Cluster(Profile Sum, int Draws, double ShareSum, Member[] Members)
{
    /// <summary>The least cosine at which a chain's cluster was joined to the other chains'.</summary>
    public double Closeness { get; init; } = 1;

    public Profile Mean => Sum.Times(1.0 / Draws);

    public Cluster Flipped() => this with
    {
        Sum = Sum.Times(-1),
        Members = Array.ConvertAll(Members, member => member with { Weight = -member.Weight }),
    };

    /// <summary>Takes in a cluster from other draws, whose cosine with this one is given.</summary>
    public Cluster Joined(Cluster other, double cosine)
    {
        other = cosine < 0 ? other.Flipped() : other;
        return new Cluster(
            Sum.Plus(1, other.Sum), Draws + other.Draws, ShareSum + other.ShareSum, [.. Members, .. other.Members]);
    }
}
