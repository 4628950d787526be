using CrmCore.Summaries;

namespace CrmCore.Tests.Summaries;

public class ConsensusTests
{
    private const int Draws = 10;

    private static readonly double[] East = [1, 0, 0], North = [0, 1, 0], Up = [0, 0, 1];

    [Fact]
    public void Components_are_matched_in_any_order_and_averaged()
    {
        Agreed[] found = Find((chain, draw) =>
        {
            Component[] both = [Of([1, 0.1 * chain, 0], 0.2), Of(Up, 0.7)];
            return (chain + draw) % 2 == 0 ? both : [both[1], both[0]];
        });

        Assert.Equal([(0.7, 1), (0.2, 1)], found.Select(each => (Math.Round(each.Share, 9), each.Support)));
        Assert.Equal([1, 0.05, 0], found[1].Mean.ToDense(3), (expected, actual) => Math.Abs(expected - actual) < 1e-12);
        Assert.Equal(1 / Math.Sqrt(1.01), found[1].Closeness, 1e-12);
        Assert.All(found[0].Members, member => Assert.Equal(1 - (member.Chain + member.Draw) % 2, member.Index));
    }

    [Theory]
    [InlineData(10, 10, 1)]
    [InlineData(10, 6, 0.8)]
    [InlineData(8, 7, 0)]
    [InlineData(10, 0, 0)]
    public void A_reliable_component_is_in_most_draws(int inFirst, int inSecond, double support)
    {
        Agreed[] found = Find((chain, draw) => draw < (chain == 0 ? inFirst : inSecond) ? [Of(East, 0.5)] : []);
        Assert.Equal(support, found.Sum(each => each.Support), 1e-12);
        Assert.Equal(0.5 * support, found.Sum(each => each.Share), 1e-12);
    }

    [Fact]
    public void One_chain_in_ten_that_lacks_a_component_rules_it_out() => Assert.Single(
        Find((chain, _) => chain == 7 ? [Of(North, 0.1)] : [Of(East, 0.9), Of(North, 0.1)], chains: 10));

    [Theory]
    [InlineData(true, 1)]
    [InlineData(false, 0)]
    public void A_sign_matters_only_where_the_model_says_so(bool upToSign, int reliable)
    {
        Agreed[] found = Find((chain, _) => [Of([chain == 0 ? 2 : -2, 0, 0], 1)], upToSign);
        Assert.Equal(Enumerable.Repeat(2.0, reliable), found.Select(each => each.Mean.Norm));
    }

    [Fact]
    public void Near_copies_in_a_draw_count_as_one()
    {
        Agreed found = Assert.Single(
            Find((_, draw) => draw % 2 == 0 ? [Of(East, 0.6)] : [Of([1, 0.05, 0], 0.3), Of([1, -0.05, 0], 0.3)]));
        Assert.Equal((0.6, 1), (Math.Round(found.Share, 9), found.Support));
    }

    /// <summary>The blend is close to both of the others, which are not copies of each other.</summary>
    [Fact]
    public void One_component_never_stands_for_two() => Assert.Single(
        Find((chain, _) => chain == 0 ? [Of([1, 0.3, 0], 0.5), Of([1, -0.3, 0], 0.5)] : [Of(East, 1)]));

    [Fact]
    public void Fleeting_components_leave_nothing_among_a_thousand()
    {
        const int Lasting = 600, Fleeting = 400;
        Agreed[] found = Find((chain, draw) =>
        [
            .. Enumerable.Range(0, Lasting).Concat(Enumerable.Range(1000 * (1 + chain * Draws + draw), Fleeting))
                .Select(place => new Component(new Profile([place], [1]), 0.001)),
        ]);
        Assert.Equal(Enumerable.Range(0, Lasting), found.Select(each => each.Mean.Places.Single()).Order());
    }

    private static Component Of(double[] values, double share) => new(Profile.Of(values), share);

    private static Agreed[] Find(Func<int, int, Component[]> componentsOf, bool upToSign = false, int chains = 2) =>
        Consensus.Find([.. Enumerable.Repeat(Draws, chains)], componentsOf, new MatchRule(0.9, 0.95, upToSign));
}
