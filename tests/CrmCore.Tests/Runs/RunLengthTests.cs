using CrmCore.Testing;
using CrmCore.Tests.Features;

namespace CrmCore.Tests.Runs;

/// <summary>The thinning that warm-up chooses, and runs with a time limit.</summary>
public class RunLengthTests
{
    private static readonly double[][] Rows = FeatureChains.Restless(12);
    private static readonly RunOptions Open = new() { Seed = 1, Chains = 2, Warmup = 50, Threads = 1 };
    private static readonly Lazy<FeatureFit> Chosen = new(() => new FeatureModel().Fit(Rows, Open));

    [Fact]
    public void Thinning_is_chosen_until_the_draws_are_worth_keeping()
    {
        FeatureFit unthinned = new FeatureModel().Fit(Rows, Open with { Draws = 1000 });
        Assert.Equal(1, unthinned.Options.Thin);
        Assert.True(Chosen.Value.Options.Thin > 1);
        Assert.Equal(VerdictKind.Converged, Chosen.Value.Verdict.Kind);
        Assert.True(Chosen.Value.Summary("active").EssBulk > 2 * unthinned.Summary("active").EssBulk);
    }

    [Fact]
    public void A_given_thinning_stays() =>
        Assert.Equal(2, new FeatureModel().Fit(Rows, Open with { Thin = 2 }).Options.Thin);

    [Fact]
    public void A_stop_while_the_thinning_is_chosen_changes_no_draw()
    {
        using var folder = new ScratchFolder();
        using var stop = new CancellationTokenSource();
        var watcher = new Watcher(progress =>
        {
            if (progress.Sweeps > 200)
                stop.Cancel();
        });
        Assert.ThrowsAny<OperationCanceledException>(() => new FeatureModel().Fit(
            Rows, Open with { Checkpoints = new(folder["model.crm"]) }, watcher, stop.Token));
        var stopped = FeatureFit.Load(folder["model.crm"]);
        Assert.NotNull(stopped.Run.MostThin);

        FeatureFit resumed = stopped.Resume(Rows, new ResumeOptions { Threads = 2 });
        Assert.Equal(Chosen.Value.Draws("log_joint"), resumed.Draws("log_joint"));
        Assert.Equal(Chosen.Value.Consensus, resumed.Consensus);
    }

    [Fact]
    public void The_time_left_is_estimated_once_draws_are_kept()
    {
        List<RunProgress> seen = [];
        new FeatureModel().Fit(Rows, Open with { Warmup = 0, Draws = 50 }, new Watcher(seen.Add));
        Assert.Equal(TimeSpan.Zero, seen[^1].TimeLeft);
    }

    [Fact]
    public void A_time_limit_leaves_a_whole_fit_that_resumes_to_the_planned_draws()
    {
        RunOptions options = Open with { Warmup = 0, Draws = 300 };
        FeatureFit cut = new FeatureModel().Fit(Rows, options with { MaxSeconds = 1e-6 });
        Assert.True(cut.IsComplete);
        Assert.All(cut.Draws("active"), chain => Assert.Equal(4, chain.Length));
        Assert.Contains(cut.Warnings, warning => warning.Contains("time limit", StringComparison.Ordinal));

        FeatureFit resumed = ((FeatureFit)ModelFit.FromBytes(cut.ToBytes())).Resume(Rows);
        Assert.Equal(new FeatureModel().Fit(Rows, options).Draws("log_joint"), resumed.Draws("log_joint"));
    }

    [Fact]
    public void A_warm_up_that_a_time_limit_cuts_short_is_reported()
    {
        var options = new RunOptions { Seed = 1, Chains = 3, MaxSeconds = 1e-6 };
        ModelFit[] fits =
        [
            new FeatureModel().Fit(FeatureChains.Restless(40), options),
            new FeatureModel { Prior = PriorKind.Gamma }.Fit(FeatureChains.Restless(40), options),
            new TopicModel().Fit(Topics.Corpora.Planted.Corpus, options),
        ];
        Assert.All(fits, fit =>
        {
            Assert.Contains("chains 1, 2 and 3 were still drifting", string.Join(' ', fit.Warnings));
            Assert.Equal(VerdictKind.Unstable, fit.Verdict.Kind);
        });
    }

    private sealed class Watcher(Action<RunProgress> see) : IProgress<RunProgress>
    {
        public void Report(RunProgress value) => see(value);
    }
}
