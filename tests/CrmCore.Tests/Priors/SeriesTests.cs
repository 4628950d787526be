using CrmCore.Engine;
using CrmCore.Priors;
using CrmCore.Testing;
using static CrmCore.Representation;
using static MathNet.Numerics.SpecialFunctions;

namespace CrmCore.Tests.Priors;

/// <summary>Each series must have its prior's ν, which fixes the mean number of atoms that N rows use.</summary>
public class SeriesTests
{
    private const double Mass = 1.7;

    public static IEnumerable<object[]> Settings =>
        from concentration in (double[])[0.01, 0.5, 1, 1.1, 6, 1000]
        from discount in (double[])[0, 0.01, 0.45]
        from representation in Enum.GetValues<Representation>()
        where representation != Bondesson || discount == 0
        select new object[] { concentration, discount, representation };

    [Theory]
    [MemberData(nameof(Settings))]
    public void The_tail_integral_from_zero_has_its_closed_form(
        double concentration, double discount, Representation representation)
    {
        foreach (int rows in (int[])[1, 3000])
        {
            double power = concentration + discount;
            double gamma = discount == 0
                ? Mass * concentration * Math.Log(1 + rows / concentration)
                : Mass * concentration * (Math.Pow(1 + rows / concentration, discount) - 1) / discount;
            AssertNear(
                gamma,
                Tail(new GammaProcess(Mass, concentration, discount, representation), new PoissonCounts(), rows).At(0));
            if (representation == Bondesson && concentration < 1)
                continue;
            double beta = Mass * Enumerable.Range(0, rows).Sum(
                row => Math.Exp(
                    GammaLn(1 + concentration) + GammaLn(row + power) - GammaLn(row + 1 + concentration)
                        - GammaLn(power)));
            var prior = new BetaProcess(Mass, concentration, discount, representation);
            AssertNear(beta, Tail(prior, new BernoulliCounts(), rows).At(0));
        }
    }

    [Theory]
    [InlineData(0.3)]
    [InlineData(4)]
    [InlineData(19.5)]
    public void The_interpolated_tail_has_its_closed_form(double arrival)
    {
        double expected =
            Mass * Enumerable.Range(1, 50).Sum(rows => (1 - Math.Pow(1 - Math.Exp(-arrival / Mass), rows)) / rows);
        TailTable tail = Tail(new BetaProcess(Mass), new BernoulliCounts(), 50);
        AssertNear(expected, tail.At(arrival));
        AssertNear(arrival, tail.Inverse(expected));
    }

    [Fact]
    public void A_users_series_and_count_law_get_a_tail_from_draws_alone()
    {
        var prior = new GammaProcess(Mass, 2);
        TailTable exact = Tail(prior, new PoissonCounts(), 40);
        TailTable tabulated = Tail(new Opaque(prior), new AlternateRows(), 40);
        Assert.All((double[])[0, 5, 20], arrival => AssertNear(exact.At(arrival), tabulated.At(arrival), 3e-3));
    }

    [Fact]
    public void A_series_that_falls_too_slowly_is_refused() =>
        Assert.Contains("infinitely many", Assert.Throws<ArgumentException>(
            () => Tail(new Harmonic(), new PoissonCounts(), 3)).Message);

    [Theory]
    [InlineData(1)]
    [InlineData(6)]
    public void The_loss_probability_is_how_often_a_later_atom_is_used(int atoms)
    {
        const int Draws = 100_000, Rows = 5;
        var prior = new BetaProcess(Mass, 1.5);
        var random = new RandomSource(1);
        var lost = new MonteCarlo("lost", Draws);
        for (int draw = 0; draw < Draws; draw++)
        {
            double arrival = random.NextGamma(atoms), allUnused = 1;
            while ((arrival += random.NextExponential()) < 40)
                allUnused *= Math.Pow(1 - prior.Rate(prior.DrawMark(ref random), arrival), Rows);
            lost.Add(1 - allUnused);
        }
        lost.ShouldMatchClosely(
            Tail(new BetaProcess(1, 1.5), new BernoulliCounts(), Rows).LossProbability(atoms, Mass));
    }

    [Fact]
    public void Negative_binomial_counts_sum_to_one_and_have_their_mean()
    {
        var law = new NegativeBinomialCounts(2.5);
        double[] chances = [.. Enumerable.Range(0, 400).Select(count => Math.Exp(law.LogProbability(0, count, 0.9)))];
        AssertNear(1, chances.Sum(), 1e-12);
        AssertNear(2.5 * 0.9 / 0.1, chances.Select((chance, count) => chance * count).Sum(), 1e-12);
    }

    [Fact]
    public void Parameters_out_of_range_are_refused()
    {
        static void Refused(string cause, Func<object> create) =>
            Assert.Contains(cause, Assert.Throws<ArgumentException>(create).Message);
        Refused("mass", () => new BetaProcess(0));
        Refused("mass", () => new GammaProcess(double.NaN));
        Refused("concentration", () => new GammaProcess(1, -1));
        Refused("concentration", () => new BetaProcess(1, 1e300));
        Refused("discount", () => new BetaProcess(1, 1, 0.5));
        Refused("discount", () => new GammaProcess(1, 1, -0.1));
        Refused("Bondesson", () => new BetaProcess(1, 0.5, 0, Bondesson));
        Refused("Bondesson", () => new GammaProcess(1, 1, 0.1, Bondesson));
        Refused("representation", () => new GammaProcess(1, 1, 0, (Representation)9));
        Refused("r must", () => new NegativeBinomialCounts(0));
    }

    private static TailTable Tail<TSeries, TCounts>(TSeries series, TCounts counts, int rows)
        where TSeries : ISeriesRepresentation
        where TCounts : ICountLaw => new SeriesModel<TSeries, TCounts>(series, counts, rows).Tail;

    private static void AssertNear(double expected, double actual, double tolerance = 1e-6) =>
        Assert.InRange(actual / expected, 1 - tolerance, 1 + tolerance);

    private readonly struct Opaque(GammaProcess inner) : ISeriesRepresentation
    {
        public double DrawMark(ref RandomSource random) => inner.DrawMark(ref random);

        public double Rate(double mark, double arrival) => inner.Rate(mark, arrival);
    }

    private readonly struct Harmonic : ISeriesRepresentation
    {
        public double DrawMark(ref RandomSource random) => 1;

        public double Rate(double mark, double arrival) => 1 / (1 + arrival);
    }

    /// <summary>Exposures of 0.5 and 1.5 in turn, which leave an atom unused as often as exposures of 1.</summary>
    private readonly struct AlternateRows : ICountLaw
    {
        public double LogProbability(int row, int count, double rate) =>
            default(PoissonCounts).LogProbability(row, count, rate * (0.5 + row % 2));
    }
}
