namespace CrmCore.Tests.Engine;

/// <summary>Each of a user's callbacks fails in turn, on rows that run in parallel.</summary>
public class CallbackTests
{
    [Theory]
    [InlineData("DrawMark", "The series' DrawMark {0} for a new atom")]
    [InlineData("Rate", "The series' Rate {0} for the atom with mark 1 and arrival ")]
    [InlineData("LogProbability", @"The count law {0} for row 150 and atom \d+, at count 1")]
    [InlineData("DrawTrait", @"The likelihood's DrawTrait {0} .*atom \d+")]
    [InlineData("LogDensity", @"The likelihood's LogDensity {0} for row 150 and atom \d+")]
    [InlineData("UpdateTraits", "The likelihood's UpdateTraits {0} .*atom")]
    public void A_failure_is_placed_and_stops_the_chain_for_good(string callback, string pattern)
    {
        foreach (bool throws in (bool[])[true, false])
        {
            var model = new Failing(callback, throws);
            var sampler = SliceSampler.Create(model, model, model, new ChainOptions { Seed = 1, Threads = 3 });
            var error = Assert.Throws<SamplingException>(sampler.Step);
            Assert.Matches(pattern.Replace("{0}", throws ? "threw FormatException" : "returned NaN"), error.Message);
            Assert.Equal(throws ? "mine" : null, error.InnerException?.Message);
            Assert.Contains("cannot go on", Assert.Throws<SamplingException>(sampler.Step).Message);
        }
    }

    [Theory]
    [InlineData(true, @"LogDensit(y|ies) threw FormatException for row")]
    [InlineData(false, @"LogDensit(y|ies) returned NaN for row 150 ")]
    public void A_block_that_fails_or_forgets_a_row_is_placed(bool throws, string pattern)
    {
        var sampler = SliceSampler.Create(
            new BetaProcess(1), new BernoulliCounts(), new Forgetful(throws),
            new ChainOptions { Seed = 1, Warmup = 0 });
        Assert.Matches(pattern, Assert.Throws<SamplingException>(sampler.Step).Message);
    }

    private readonly struct Forgetful(bool throws) : IAdditiveLikelihood
    {
        public int Rows => 200;

        public int TraitSize => 1;

        public void DrawTrait(Span<double> trait, ref RandomSource random) => trait[0] = 1;

        public void LogDensities(ReadOnlySpan<int> rows, ReadOnlySpan<double> sums, Span<double> logDensities)
        {
            for (int index = 0; index < rows.Length; index++)
            {
                if (rows[index] != 150)
                    logDensities[index] = 0;
                else if (throws)
                    throw new FormatException("mine");
            }
        }
    }

    private sealed class Failing(string callback, bool throws) : ISeriesRepresentation, ICountLaw, ILikelihood
    {
        private const int BadRow = 150;

        public int Rows => 200;

        public int TraitSize => 1;

        public double DrawMark(ref RandomSource random) => Unless(nameof(DrawMark), 1);

        public double Rate(double mark, double arrival) => Unless(nameof(Rate), Math.Exp(-arrival));

        public double LogProbability(int row, int count, double rate) => row == BadRow && count == 1
            ? Unless(nameof(LogProbability), Math.Log(rate) - rate)
            : default(PoissonCounts).LogProbability(row, count, rate);

        public void DrawTrait(Span<double> trait, ref RandomSource random) => trait[0] = Unless(nameof(DrawTrait), 0);

        public double LogDensity(int row, ReadOnlySpan<int> counts, ReadOnlySpan<double> traits) =>
            row == BadRow && !counts.IsEmpty ? Unless(nameof(LogDensity), 0) : 0;

        public bool UpdateTraits(ReadOnlySpan<int> counts, Span<double> traits, ref RandomSource random)
        {
            traits[0] = Unless(nameof(UpdateTraits), 0);
            return true;
        }

        private double Unless(string name, double value) =>
            name != callback ? value : throws ? throw new FormatException("mine") : double.NaN;
    }
}
