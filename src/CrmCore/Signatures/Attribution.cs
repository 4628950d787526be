namespace CrmCore;

/// <summary>One row's counts, attributed to the signatures of a <see cref="SignatureFit"/>.</summary>
/// <param name="Exposures">For each signature, the posterior mean of the counts that it gives the row.</param>
/// <param name="Lower">The lower end of each exposure's central 90% interval.</param>
/// <param name="Upper">The upper end.</param>
/// <param name="Presence">The probability that the row has each signature.</param>
/// <param name="Total">The sum of the row's counts.</param>
/// <param name="Cosine">
/// The cosine between the row's counts and those that its exposures predict; 1 for an empty row. This and the total are
/// NaN until the run is finished.
/// </param>
public sealed record Attribution(
    double[] Exposures, double[] Lower, double[] Upper, double[] Presence, double Total, double Cosine)
{
    /// <summary>Summarises each signature's exposure in each draw; <paramref name="fill"/> gets them zeroed.</summary>
    internal static Attribution Of(int signatures, int draws, Action<int, float[]> fill, double total, double cosine)
    {
        var result = new Attribution(
            new double[signatures], new double[signatures], new double[signatures], new double[signatures], total,
            cosine);
        float[] exposures = new float[draws];
        for (int signature = 0; signature < signatures; signature++)
        {
            Array.Clear(exposures);
            fill(signature, exposures);
            Array.Sort(exposures);
            result.Exposures[signature] = exposures.Average(exposure => (double)exposure);
            result.Presence[signature] = exposures.Count(exposure => exposure > 0) / (double)draws;
            (result.Lower[signature], result.Upper[signature]) = (exposures[draws / 20], exposures[^(draws / 20 + 1)]);
        }
        return result;
    }
}
