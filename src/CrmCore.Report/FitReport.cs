using System.Globalization;

namespace CrmCore.Report;

/// <summary>A fit as one HTML page that needs no other file: the verdict, what is reliable, then the details.</summary>
public static class FitReport
{
    /// <summary>The page.</summary>
    /// <exception cref="ArgumentException">An option does not suit the fit.</exception>
    /// <exception cref="InvalidOperationException">The run was interrupted before each chain kept a draw.</exception>
    public static string Render(ModelFit fit, ReportOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(fit);
        if (fit.Draws(FitView.Active).Any(chain => chain.Length == 0))
            throw new InvalidOperationException("The run was interrupted before it kept its draws. Resume it first.");
        CultureInfo hosts = CultureInfo.CurrentCulture;
        CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;
        try
        {
            return ReportPage.Render(ViewOf(fit, options ?? new ReportOptions()));
        }
        finally
        {
            CultureInfo.CurrentCulture = hosts;
        }
    }

    private static FitView ViewOf(ModelFit fit, ReportOptions options) => fit switch
    {
        FeatureFit features => new FeatureView(features, options),
        FactorFit factors => new FactorView(factors, options),
        TopicFit topics => new TopicView(topics, options),
        SignatureFit signatures => new SignatureView(signatures, options),
        _ => throw new ArgumentException($"There is no report of a {fit.GetType().Name}."),
    };
}
