using CrmCore.Numerics;
using CrmCore.Signatures;

namespace CrmCore.Tests.Signatures;

public class SignatureFitTests
{
    private static CountMatrix Counts => Planted.Truth.Counts;

    [Fact]
    public void The_planted_signatures_and_their_noise_are_found()
    {
        SignatureFit fit = Planted.Fit;
        Assert.Equal(Planted.Count, fit.Consensus.Count);
        Assert.All(
            Planted.Match(fit, Planted.Truth.Signatures), found => Assert.Equal(1, fit.Signature(found).Sum(), 1e-9));
        Assert.InRange(fit.Summary("dispersion").Mean, 0.008, 0.012);
        Assert.Equal(Substitutions.All, fit.SubstitutionTypes);
    }

    [Fact]
    public void Rows_get_their_true_presences_and_exposures() =>
        AssertAttributed([.. Enumerable.Range(0, Counts.Rows).Select(Planted.Fit.Row)]);

    [Fact]
    public void New_rows_are_attributed_whatever_the_order_of_their_columns()
    {
        int[] reversed = [.. Enumerable.Range(0, Counts.Columns).Reverse()];
        IReadOnlyList<Attribution> rows = Planted.Fit.Apply(Counts, threads: 1);
        AssertAttributed(rows);
        IReadOnlyList<Attribution> again =
            Planted.Fit.Apply(Planted.Columns(Counts, reversed, [.. Counts.ColumnNames!.Reverse()]), threads: 2);
        Assert.Equal(rows.Select(row => row.Exposures), again.Select(row => row.Exposures));
        Assert.Contains("not those", Assert.Throws<ArgumentException>(
            () => Planted.Fit.Apply(Planted.Columns(Counts, [0, 1], ["a", "b"]))).Message);
    }

    /// <summary>Wider than the search's sketch, and with nearly every column sparse.</summary>
    [Fact]
    public void Signatures_are_found_in_a_wide_sparse_matrix()
    {
        SignatureSimulation truth = SignatureModel.Simulate(150, 900, 3, 250, 0.1, seed: 2);
        Assert.False(new CountLayout(truth.Counts).HasWholeRows);
        SignatureFit fit = new SignatureModel().Fit(truth.Counts, Planted.Brief with { Warmup = 90, Draws = 20 });
        Assert.Equal(3, fit.Consensus.Count);
        Planted.Match(fit, truth.Signatures, 0.93);
    }

    [Fact]
    public void Noise_around_one_profile_is_one_signature()
    {
        CountMatrix noise = SignatureModel.Simulate(40, 30, 1, 30_000, 0.2, seed: 3).Counts;
        Assert.Single(new SignatureModel().Fit(noise, Planted.Brief).Consensus);
    }

    /// <summary>
    /// Nearly flat signatures that are in every row can each lose part of another, which all rows then need.
    /// </summary>
    [Fact]
    public void The_search_frees_rows_of_a_signature_that_others_have_lost()
    {
        var layout = new CountLayout(Counts);
        var sketch = new Sketch(layout);
        SignatureSetup setup = new SignatureModel().SetupFor(Counts);
        var draft = new Draft(Counts.Rows, sketch.Width, known: 0, count: 2);
        double[] host = Planted.Profile(0), guest = Planted.Profile(1);
        host.CopyTo(draft.Trait(0));
        guest.CopyTo(draft.Trait(1));
        for (int row = 0; row < Counts.Rows; row++)
            (draft.WeightsOf(row)[0], draft.WeightsOf(row)[1]) = (100 + row, 0.25 * (100 + row) + row % 2 * 20_000);
        Array.Fill(draft.Uses, Counts.Rows);

        Draft confined = new DraftEdits(setup, sketch).Confine(draft, 1)!;
        VectorMath.AddScaled(host, 0.25, guest);
        Assert.Equal(host.Select(entry => entry / 1.25), confined.Trait(0).ToArray(), (a, b) => Math.Abs(a - b) < 1e-9);
    }

    [Fact]
    public void A_missing_known_signature_comes_back_as_new_and_a_needless_one_is_unused()
    {
        double[] needless = Planted.Row(SignatureModel.Simulate(1, 96, 1, 1, 0, seed: 9).Signatures, 0);
        var catalogue = new SignatureCatalogue(
            ["a", "b", "c", "needless"], [Planted.Profile(0), Planted.Profile(1), Planted.Profile(2), needless],
            Counts.ColumnNames);
        SignatureFit fit = new SignatureModel { Known = catalogue }.Fit(Counts, Planted.Brief);
        int[] found = Planted.Match(fit, Planted.Truth.Signatures);
        Assert.Equal(["a", "b", "c", "signature_1"], found.Select(signature => fit.Names[signature]));
        Assert.Equal([true, true, true, false], found.Select(fit.IsKnown));
        Assert.Equal(Planted.Count, fit.Consensus.Count);
        Assert.Equal(fit.Row(0).Exposures[found[0]], fit.KnownExposures(0)[0], 1e-6);
        Assert.InRange(fit.KnownExposures(0)[3], 0, 10);
    }

    [Fact]
    public void Attribution_alone_adds_nothing_and_warns_of_what_it_cannot_explain()
    {
        var model =
            new SignatureModel { Known = new(["a"], [Planted.Profile(0)], Counts.ColumnNames), OnlyKnown = true };
        SignatureFit fit = model.Fit(Counts, Planted.Brief with { Warmup = 10, Draws = 10 });
        Assert.Equal(["a"], fit.Names);
        Assert.DoesNotContain("mass", fit.Variables);
        Assert.Contains(fit.Warnings, warning => warning.Contains("cosine below"));
    }

    public static TheoryData<int[,]> Awkward =>
    [
        new[,] { { 1 } },
        new[,] { { 5, 0, 9, 2 } },
        new[,] { { 3 }, { 0 }, { 70 } },
        new[,] { { 0, 0, 0 }, { 0, 4, 0 }, { 0, 0, 0 } },
        new[,] { { int.MaxValue, 0, 1 }, { 1, int.MaxValue, 0 }, { 0, 0, 1 } },
    ];

    [Theory]
    [MemberData(nameof(Awkward), DisableDiscoveryEnumeration = true)]
    public void Awkward_matrices_give_finite_results(int[,] cells)
    {
        var counts = CountMatrix.From(cells);
        SignatureFit fit = new SignatureModel().Fit(counts, Planted.Brief);
        Assert.All(fit.Variables.SelectMany(fit.Draws).SelectMany(chain => chain), value =>
            Assert.True(double.IsFinite(value)));
        Assert.All(
            Enumerable.Range(0, counts.Rows).Select(fit.Row).Concat(fit.Apply(counts)),
            row => Assert.InRange(row.Cosine, 0, 1));
    }

    [Fact]
    public void Multiplied_counts_get_a_warning()
    {
        var multiplied = CountMatrix.From(
            Counts.Columns, Counts.Starts, Counts.ColumnIds, Array.ConvertAll(Counts.Counts, count => 6 * count));
        Assert.Contains("multiple of 6", Assert.Single(new SignatureModel().SetupFor(multiplied).Warnings));
        Assert.Empty(new SignatureModel().SetupFor(Counts).Warnings);
    }

    [Fact]
    public void Bad_settings_are_refused_by_name()
    {
        static void Refused(SignatureModel model, string phrase, CountMatrix? counts = null) =>
            Assert.Contains(phrase, Assert.ThrowsAny<ArgumentException>(() => model.Fit(counts ?? Counts)).Message);
        Refused(new() { Dispersion = -1 }, "dispersion");
        Refused(new() { WeightShape = double.NaN }, "weight shape");
        Refused(new() { Concentration = 0.5 }, "concentration");
        Refused(new() { OnlyKnown = true }, "catalogue");
        Refused(new(), "Every count is zero", CountMatrix.From(new int[2, 2]));
    }

    private static void AssertAttributed(IReadOnlyList<Attribution> rows)
    {
        int[] found = Planted.Match(Planted.Fit, Planted.Truth.Signatures);
        var cells = (from row in rows.Index()
                     from signature in found.Index()
                     select (Row: row.Item, At: signature.Item,
                         Truth: Planted.Truth.Exposures[row.Index, signature.Index]))
            .ToArray();
        Assert.InRange(
            cells.Count(cell => cell.Row.Presence[cell.At] > 0.5 == cell.Truth > 0), 0.98 * cells.Length, cells.Length);
        var present = cells.Where(cell => cell.Truth > 0).ToArray();
        Assert.InRange(
            present.Count(cell => cell.Row.Lower[cell.At] <= cell.Truth && cell.Truth <= cell.Row.Upper[cell.At]),
            0.78 * present.Length,
            0.98 * present.Length);
        Assert.All(rows, row => Assert.InRange(row.Cosine, 0.97, 1));
        Assert.All(rows, row => Assert.InRange(row.Exposures.Sum() / row.Total, 0.9, 1.1));
    }
}
