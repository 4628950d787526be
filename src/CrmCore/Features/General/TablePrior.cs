using CrmCore.Engine;

namespace CrmCore.Features;

/// <summary>
/// The count law that a feature model names, as one type so that the engine is compiled once.
/// </summary>
internal readonly struct TableCounts(IFeatureSettings model) : ICountLaw
{
    private readonly CountKind kind = model.CountLaw;
    private readonly NegativeBinomialCounts negativeBinomial = new(model.R ?? 1);

    public int MaxCount => kind == CountKind.Bernoulli ? 1 : int.MaxValue;

    public bool IsSameForAllRows => true;

    public double LogProbability(int row, int count, double rate) => kind switch
    {
        CountKind.Bernoulli => default(BernoulliCounts).LogProbability(row, count, rate),
        CountKind.Poisson => default(PoissonCounts).LogProbability(row, count, rate),
        _ => negativeBinomial.LogProbability(row, count, rate),
    };
}

internal static class TablePrior
{
    /// <summary>
    /// The model's series and count law. The series has mass 1, and the result's own mass stretches it.
    /// </summary>
    /// <exception cref="ArgumentException">The prior's settings are out of range, or do not fit together.</exception>
    public static SeriesModel Of(IFeatureSettings model, int rows, double mass)
    {
        SeriesModel With<TSeries>(TSeries series)
            where TSeries : ISeriesRepresentation
        {
            if (model.CountLaw != CountKind.Poisson)
            {
                SeriesModel.CheckPair<TSeries, ICountLaw>(
                    series,
                    model.CountLaw == CountKind.Bernoulli ? new BernoulliCounts() : new NegativeBinomialCounts(1));
            }
            return new SeriesModel<TSeries, TableCounts>(series, new TableCounts(model), rows) { Mass = mass };
        }

        return model.Prior == PriorKind.Beta
            ? With(new BetaProcess(1, model.Concentration, model.Discount, model.Representation))
            : With(new GammaProcess(1, model.Concentration, model.Discount, model.Representation));
    }
}
