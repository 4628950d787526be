using CrmCore.Summaries;

namespace CrmCore.Signatures;

/// <summary>A signature that every chain has.</summary>
/// <param name="Name">The catalogue's, or a numbered one.</param>
/// <param name="Known">Its place in the catalogue, or −1.</param>
/// <param name="Profile">Its mean, which sums to 1.</param>
/// <param name="Summary">Its share of the counts, and its support.</param>
/// <param name="Exposures">The rows' exposures in each draw that holds it.</param>
internal sealed record ReliableSignature(
    string Name, int Known, double[] Profile, ReliableComponent Summary, float[][] Exposures)
{
    /// <summary>The mean fraction of rows that have it.</summary>
    public double Prevalence =>
        Summary.Support * Exposures.Average(draw => draw.Count(exposure => exposure > 0)) / Exposures[0].Length;
}

/// <summary>
/// The reliable signatures. New ones are matched across draws by cosine, and known ones by name. Either kind must also
/// be more likely than not in some row: one that passes from row to row is the prior's.
/// </summary>
internal sealed class SignatureConsensus
{
    private const double LooseCosine = 0.7, LeastCosine = 0.8, LeastPresence = 0.5;

    /// <summary>
    /// Distinct programs of a cell have cosines near 1, so those of one draw are never taken for copies.
    /// </summary>
    private const double CopyCosine = 2;

    private readonly SignatureSnapshot[][] chains;
    private readonly float[][][] knownExposures;
    private readonly double[][] totals;
    private readonly int draws;

    public SignatureConsensus(SignatureSetup setup, SignatureSnapshot[][] chains, int threads)
    {
        (this.chains, draws) = (chains, chains.Sum(chain => chain.Length));
        totals = Array.ConvertAll(chains, chain => Array.ConvertAll(chain, draw => draw.Signatures.Sum(Total)));
        Dispersion = chains.SelectMany(chain => chain).Average(draw => draw.Dispersion);
        ILookup<int, Member> byKnown = (
            from chain in chains.Index()
            from draw in chain.Item.Index()
            from signature in draw.Item.Signatures.Index()
            select (signature.Item.Known, Member: new Member(chain.Index, draw.Index, signature.Index, 1)))
            .ToLookup(each => each.Known, each => each.Member);
        knownExposures = [.. setup.Known.Select((_, known) => ExposuresOf(byKnown[known]))];

        IEnumerable<ReliableSignature> known =
            from index in Enumerable.Range(0, setup.Known.Length)
            let members = byKnown[index].ToArray()
            where IsSupported(members)
            select Summarize(setup.KnownNames[index], index, setup.Known[index], members);
        Signatures = Named(
            [.. known.Concat(Learned(setup, threads)).Where(IsInSomeRow).OrderByDescending(each => each.Summary.Share)],
            setup.KnownNames);
    }

    public ReliableSignature[] Signatures { get; }

    /// <summary>The mean of δ.</summary>
    public double Dispersion { get; }

    public Attribution Attribute(int row, double total, double cosine) => Attribution.Of(
        Signatures.Length, draws,
        (signature, exposures) =>
        {
            float[][] holding = Signatures[signature].Exposures;
            for (int draw = 0; draw < holding.Length; draw++)
                exposures[draw] = holding[draw][row];
        },
        total, cosine);

    public double[] KnownExposures(int row) =>
        Array.ConvertAll(knownExposures, holding => holding.Sum(draw => (double)draw[row]) / draws);

    private static ReliableSignature[] Named(ReliableSignature[] signatures, IReadOnlyList<string> taken)
    {
        using IEnumerator<string> free =
            Enumerable.Range(1, int.MaxValue).Select(number => $"signature_{number}").Except(taken).GetEnumerator();
        return Array.ConvertAll(
            signatures,
            signature => signature.Known < 0 && free.MoveNext() ? signature with { Name = free.Current } : signature);
    }

    private static double Total(SampledSignature signature) => signature.Exposures.Sum(exposure => (double)exposure);

    /// <summary>
    /// Single draws of a flat signature can be far apart, and a close match would split them in two clusters. A loose
    /// one therefore finds the means, and each draw is then matched with those.
    /// </summary>
    private IEnumerable<ReliableSignature> Learned(SignatureSetup setup, int threads)
    {
        Component[] ComponentsOf(int chain, int draw) => Array.ConvertAll(
            chains[chain][draw].Signatures, signature => new Component(ProfileOf(signature), Total(signature)));
        Profile[] means = Array.ConvertAll(
            Consensus.Find(
                [.. chains.Select(chain => chain.Length)], ComponentsOf,
                new MatchRule(LooseCosine, CopyCosine, UpToSign: false), threads),
            agreed => agreed.Mean);
        return
            from chain in chains.Index()
            from draw in chain.Item.Index()
            from match in Matching.OneToOne(
                Array.ConvertAll(draw.Item.Signatures, ProfileOf), means, LeastCosine, upToSign: false)
            group new Member(chain.Index, draw.Index, match.First, 1) by match.Second into cluster
            let members = cluster.ToArray()
            where IsSupported(members)
            select Summarize("", -1, MeanProfile(members, setup.Columns), members);
    }

    /// <summary>A known signature's is empty, and matches nothing.</summary>
    private static Profile ProfileOf(SampledSignature signature) =>
        Profile.Of(Array.ConvertAll(signature.Profile, entry => (double)entry));

    private bool IsSupported(Member[] members) =>
        members.Length >= Consensus.LeastSupport * draws && chains.Index().All(chain =>
            members.Count(member => member.Chain == chain.Index) >= Consensus.LeastChainSupport * chain.Item.Length);

    private double[] MeanProfile(Member[] members, int columns)
    {
        double[] sums = new double[columns];
        foreach (float[] profile in members.Select(member => Sampled(member).Profile))
        {
            for (int column = 0; column < columns; column++)
                sums[column] += profile[column];
        }
        double total = sums.Sum();
        return Array.ConvertAll(sums, sum => sum / total);
    }

    private ReliableSignature Summarize(string name, int known, double[] profile, Member[] members)
    {
        double shares = members.Sum(member => Total(Sampled(member)) / totals[member.Chain][member.Draw]);
        return new ReliableSignature(
            name, known, profile, new ReliableComponent(shares / draws, members.Length / (double)draws),
            ExposuresOf(members));
    }

    private bool IsInSomeRow(ReliableSignature signature) => Enumerable.Range(0, signature.Exposures[0].Length)
        .Any(row => signature.Exposures.Count(draw => draw[row] > 0) >= LeastPresence * draws);

    private float[][] ExposuresOf(IEnumerable<Member> members) =>
        [.. members.Select(member => Sampled(member).Exposures)];

    private SampledSignature Sampled(Member member) => chains[member.Chain][member.Draw].Signatures[member.Index];
}
