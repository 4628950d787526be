namespace CrmCore.Summaries;

/// <summary>When two components count as the same.</summary>
/// <param name="Cosine">The least cosine of a match between draws or chains.</param>
/// <param name="CopyCosine">Components of one draw with this cosine are near copies, and count as one.</param>
/// <param name="UpToSign">Whether a component and its negative are the same.</param>
internal readonly record struct MatchRule(double Cosine, double CopyCosine, bool UpToSign);

/// <summary>A component that every chain has in most of its draws.</summary>
/// <param name="Mean">Its mean profile over the draws that hold it.</param>
/// <param name="Share">Its mean share of the data over all draws.</param>
/// <param name="Support">The fraction of all draws that hold it.</param>
/// <param name="Members">Its components in those draws.</param>
internal sealed record Agreed(Profile Mean, double Share, double Support, Member[] Members)
{
    /// <inheritdoc cref="Cluster.Closeness"/>
    public double Closeness { get; init; } = 1;

    public ReliableComponent Summary => new(Share, Support);
}

/// <summary>
/// Matches components across the spaced draws of all chains. Each chain's draws are matched first, and then the chains'
/// averages: against one pooled average, two quite different components would each seem close to it. Only one draw is
/// unpacked at a time, and clusters that cannot become reliable are dropped, so memory follows K⁺.
/// </summary>
internal static class Consensus
{
    /// <summary>A reliable component is in this fraction of all draws, and in half of each chain's.</summary>
    public const double LeastSupport = 0.8, LeastChainSupport = 0.5;

    /// <summary>The reliable components, largest first.</summary>
    /// <param name="draws">The number of draws of each chain.</param>
    /// <param name="componentsOf">Given a chain and a draw, its components. It is called twice for each.</param>
    /// <param name="rule">When two are the same.</param>
    /// <param name="threads">How many chains may be matched at once.</param>
    public static Agreed[] Find(
        IReadOnlyList<int> draws, Func<int, int, Component[]> componentsOf, MatchRule rule, int threads = 1)
    {
        var chains = new Cluster[draws.Count][];
        Parallel.For(0, draws.Count, new ParallelOptions { MaxDegreeOfParallelism = threads }, chain =>
            chains[chain] = InChain(draws[chain], draw => Merged(componentsOf(chain, draw), chain, draw, rule), rule));

        Cluster[] common = chains.Aggregate((sofar, next) =>
        [
            .. Match(sofar, next, rule).Select(match => sofar[match.First].Joined(next[match.Second], match.Cosine) with
            {
                Closeness = Math.Min(sofar[match.First].Closeness, Math.Abs(match.Cosine)),
            }),
        ]);
        double total = draws.Sum();
        return
        [
            .. from cluster in common
               where cluster.Draws >= LeastSupport * total && cluster.ShareSum > 0
               let usual = cluster.Members.Sum(member => Math.Sign(member.Weight)) < 0 ? cluster.Flipped() : cluster
               orderby cluster.ShareSum descending
               select new Agreed(usual.Mean, usual.ShareSum / total, usual.Draws / total, usual.Members)
               {
                   Closeness = usual.Closeness,
               },
        ];
    }

    /// <summary>
    /// A first pass finds the clusters' centres, and a second gives every draw the same chance at them.
    /// </summary>
    private static Cluster[] InChain(int draws, Func<int, Cluster[]> drawAt, MatchRule rule)
    {
        int needed = (int)Math.Ceiling(LeastChainSupport * draws), neededAtFirst = (needed + 1) / 2;
        List<Cluster> centres = [];
        for (int draw = draws - 1; draw >= 0; draw--)
        {
            Cluster?[] found = [.. drawAt(draw)];
            foreach ((int centre, int own, double cosine) in Match([.. centres], found!, rule))
                (centres[centre], found[own]) = (centres[centre].Joined(found[own]!, cosine), null);
            centres.AddRange(found.OfType<Cluster>());
            int seen = draws - draw, left = draw;
            centres.RemoveAll(centre => centre.Draws + left < neededAtFirst || (centre.Draws == 1 && IsStale(centre)));
            bool IsStale(Cluster centre) => seen > 4 && centre.Members[0].Draw >= left + 4;
        }

        Cluster[] fixedCentres = Distinct([.. centres.OrderByDescending(centre => centre.Draws)], rule);
        var clusters = new Cluster?[fixedCentres.Length];
        for (int draw = 0; draw < draws; draw++)
        {
            Cluster[] found = drawAt(draw);
            foreach ((int centre, int own, double cosine) in Match(fixedCentres, found, rule))
            {
                Cluster aligned = cosine < 0 ? found[own].Flipped() : found[own];
                clusters[centre] = clusters[centre]?.Joined(aligned, 1) ?? aligned;
            }
        }
        return [.. clusters.OfType<Cluster>().Where(cluster => cluster.Draws >= needed)];
    }

    /// <summary>Two centres of one component would split its support, so the later goes.</summary>
    private static Cluster[] Distinct(Cluster[] centres, MatchRule rule)
    {
        int[] leaders = Leaders(Sums(centres), rule);
        return [.. centres.Where((_, index) => leaders[index] == index)];
    }

    /// <summary>A draw's components, each set of near copies as one cluster with their mean by share.</summary>
    private static Cluster[] Merged(Component[] components, int chain, int draw, MatchRule rule)
    {
        int[] order = [.. Enumerable.Range(0, components.Length)
            .Where(index => components[index].Profile.Norm > 0).OrderByDescending(index => components[index].Share)];
        int[] leaders = Leaders([.. order.Select(index => components[index].Profile)], rule);
        Cluster Merge(int[] copies)
        {
            (Profile first, double share) = components[copies[0]];
            if (copies.Length == 1)
                return new Cluster(first, 1, share, [new Member(chain, draw, copies[0], 1)]);
            share = copies.Sum(index => components[index].Share);
            Profile mean = copies.Select(index => components[index]).Aggregate(Profile.Empty, (sum, copy) => sum.Plus(
                Math.Sign(copy.Profile.Dot(first)) * (share > 0 ? copy.Share / share : 1.0 / copies.Length),
                copy.Profile));
            Member[] members = Array.ConvertAll(copies, index =>
                new Member(chain, draw, index, components[index].Profile.Dot(mean) / (mean.Norm * mean.Norm)));
            return new Cluster(mean, 1, share, members);
        }
        return [.. order.Index().GroupBy(each => leaders[each.Index], each => each.Item)
            .Select(set => Merge([.. set]))];
    }

    /// <summary>For each profile, the closest earlier one that it copies and that copies none; else itself.</summary>
    private static int[] Leaders(Profile[] profiles, MatchRule rule)
    {
        int[] leaders = [.. Enumerable.Range(0, profiles.Length)];
        foreach (Match match in Matching.Close(profiles, profiles, rule.CopyCosine, rule.UpToSign)
            .Where(match => match.Second < match.First).OrderBy(match => match.First))
        {
            if (leaders[match.First] == match.First && leaders[match.Second] == match.Second)
                leaders[match.First] = match.Second;
        }
        return leaders;
    }

    private static Match[] Match(Cluster[] first, Cluster[] second, MatchRule rule) =>
        [.. Matching.OneToOne(Sums(first), Sums(second), rule.Cosine, rule.UpToSign)];

    private static Profile[] Sums(Cluster[] clusters) => Array.ConvertAll(clusters, cluster => cluster.Sum);
}
