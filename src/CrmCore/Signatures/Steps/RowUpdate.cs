using CrmCore.Numerics;
using MathNet.Numerics;

namespace CrmCore.Signatures;

/// <summary>
/// Metropolis steps for one row's presences and weights, on the likelihood itself. No count is split among signatures,
/// so neither their cost nor their mixing depends on how large the counts are. Proposals follow a Gaussian
/// approximation whose curvature does not depend on the weights, and is therefore the same on the way back.
/// </summary>
internal sealed class RowUpdate(SignatureState state, RowPass pass)
{
    /// <summary>The chance of an exact look at a flip that the approximation rules out, in case it is wrong.</summary>
    private static readonly double LeastLogScreen = Math.Log(0.005);

    private readonly RowCells cells = new(state.Layout);
    private readonly Regression regression = new();
    private readonly double shape = state.Setup.Settings.WeightShape;
    private readonly double logGammaShape = SpecialFunctions.GammaLn(state.Setup.Settings.WeightShape);
    private Point now = new(), next = new();
    private double[] directions = [], steps = [];
    private int atoms;
    private double weightRate, logPriorScale;

    /// <summary>Updates the row's first <paramref name="reach"/> signatures, beyond which it has none.</summary>
    public void Run(int row, int reach, SignatureMoves moves, ref RandomSource random)
    {
        (atoms, weightRate) = (reach, state.WeightRates[row]);
        logPriorScale = shape * Math.Log(weightRate) - logGammaShape;
        now.Resize(atoms);
        next.Resize(atoms);
        for (int atom = 0; atom < atoms; atom++)
            now.Weights[atom] = pass.Signatures[atom].Weights[row];
        cells.Load(row, pass, now.Weights, ref random);
        now.ResizeCells(cells.Count);
        next.ResizeCells(cells.Count);
        Evaluate(now);
        EnrolMembers();

        if ((moves & SignatureMoves.Weights) != 0 && regression.Count > 0)
        {
            Drift(0.9, ref random);
            Drift(0.5, ref random);
            if (random.NextBernoulli(0.25))
                Stretch(ref random);
        }
        for (int atom = 0; atom < atoms && (moves & SignatureMoves.Flips) != 0; atom++)
            Flip(atom, ref random);
        for (int atom = 0; atom < atoms; atom++)
            pass.Signatures[atom].Weights[row] = now.Weights[atom];
    }

    /// <summary>The row's log likelihood at each dispersion, and then the correction for its events.</summary>
    public void Report(int row, ReadOnlySpan<double> dispersions, Span<double> values)
    {
        cells.EvaluateAt(dispersions, now.Weights, now.LogLikelihood, values[..dispersions.Length]);
        values[dispersions.Length] = cells.EventCorrection(now.Weights, row);
    }

    /// <summary>Each member, less its regression on those before it, is a direction of unit variance.</summary>
    private void EnrolMembers()
    {
        regression.Begin(cells.Design, atoms, cells.Precisions, weightRate * weightRate / shape);
        Buffers.Reserve(ref directions, atoms * atoms);
        for (int atom = 0; atom < atoms; atom++)
        {
            if (now.Weights[atom] == 0)
                continue;
            double curvature = regression.Project(atom), sd = 1 / Math.Sqrt(curvature);
            int place = regression.Count;
            for (int earlier = 0; earlier < place; earlier++)
                directions[place * atoms + earlier] = -regression.Coefficients[earlier] * sd;
            directions[place * atoms + place] = sd;
            regression.Add(atom, curvature, cells.Design, cells.Precisions);
        }
    }

    /// <summary>A Langevin step of all weights, which a Gaussian with the assumed curvature always accepts.</summary>
    private void Drift(double size, ref RandomSource random)
    {
        ReadOnlySpan<int> members = regression.Members;
        Span<double> moved = Buffers.Reserve(ref steps, members.Length);
        double pull = 1 - Math.Sqrt(1 - size * size), logRatio = 0;
        now.Weights.CopyTo(next.Weights);
        for (int place = 0; place < members.Length; place++)
        {
            double noise = random.NextNormal();
            moved[place] = pull * SlopeAlong(place, now) + size * noise;
            logRatio += noise * noise / 2;
            for (int other = 0; other <= place; other++)
                next.Weights[members[other]] += moved[place] * directions[place * atoms + other];
        }
        foreach (int member in members)
        {
            if (!(next.Weights[member] > 0))
                return;
        }
        Evaluate(next);
        for (int place = 0; place < members.Length; place++)
        {
            double noise = (moved[place] + pull * SlopeAlong(place, next)) / size;
            logRatio -= noise * noise / 2;
        }
        Decide(logRatio + next.LogDensity - now.LogDensity, ref random);
    }

    private double SlopeAlong(int place, Point point)
    {
        double slope = 0;
        for (int other = 0; other <= place; other++)
            slope += directions[place * atoms + other] * point.Gradient[regression.Members[other]];
        return slope;
    }

    /// <summary>A random walk of one weight's logarithm, for where the approximation is poor.</summary>
    private void Stretch(ref RandomSource random)
    {
        double step = random.NextNormal() * Math.Exp(1 - 4 * random.NextUniform());
        now.Weights.CopyTo(next.Weights);
        next.Weights[regression.Members[random.NextIndex(regression.Count)]] *= Math.Exp(step);
        Evaluate(next);
        Decide(next.LogDensity - now.LogDensity + step, ref random);
    }

    /// <summary>
    /// Adds a signature with the weight t while the other members give up t times its regression on them, or the
    /// reverse. That shear has no Jacobian. The approximation screens the flip first, as in delayed acceptance.
    /// </summary>
    private void Flip(int atom, ref RandomSource random)
    {
        bool isBirth = now.Weights[atom] == 0;
        double curvature = regression.Project(atom), slope = ShearSlope(atom, now), weight = now.Weights[atom];
        if (isBirth && !((weight = new WeightProposal(slope, curvature).Draw(ref random)) > 0))
            return;
        double logPrior = LogPriorOfEntry(atom), sign = isBirth ? 1 : -1;
        double screen = LogScreen(isBirth, slope, curvature, weight, logPrior);
        if (screen < 0 && -random.NextExponential() >= screen)
            return;

        now.Weights.CopyTo(next.Weights);
        for (int place = 0; place < regression.Count; place++)
        {
            if (!((next.Weights[regression.Members[place]] -= sign * weight * regression.Coefficients[place]) > 0))
                return;
        }
        next.Weights[atom] = isBirth ? weight : 0;
        Evaluate(next);
        double slopeThere = ShearSlope(atom, next);
        double logProposal = new WeightProposal(isBirth ? slope : slopeThere, curvature).LogDensity(weight);
        double logRatio = next.LogDensity - now.LogDensity + sign * (logPrior - logProposal)
            + LogScreen(!isBirth, slopeThere, curvature, weight, logPrior) - screen;
        if (!Decide(logRatio, ref random))
            return;
        if (isBirth)
            regression.Add(atom, curvature, cells.Design, cells.Precisions);
        else
            regression.Remove(atom);
    }

    private double ShearSlope(int atom, Point point)
    {
        ReadOnlySpan<double> gradient = point.Gradient, coefficients = regression.Coefficients;
        ReadOnlySpan<int> members = regression.Members;
        double slope = point.Weights[atom] > 0 ? gradient[atom] : cells.Slope(atom, point.Slopes) - weightRate;
        for (int place = 0; place < members.Length; place++)
            slope -= coefficients[place] * gradient[members[place]];
        return slope;
    }

    /// <summary>The odds of presence, the constant of the weight's prior, and the change in the slice's 1/ξ.</summary>
    private double LogPriorOfEntry(int atom)
    {
        int last = -1;
        foreach (int member in regression.Members)
            last = member == atom ? last : Math.Max(last, member);
        return pass.LogOdds[atom] + logPriorScale + (atom > last ? pass.Depth(atom) - pass.Depth(last) : 0);
    }

    /// <summary>The log probability that a flip from a point with this slope gets its exact test.</summary>
    private double LogScreen(bool isBirth, double slope, double curvature, double weight, double logPrior)
    {
        double slopeWithout = isBirth ? slope : slope + curvature * weight;
        double logOdds = logPrior + weight * (slopeWithout - curvature * weight / 2)
            + (shape == 1 ? 0 : (shape - 1) * Math.Log(weight))
            - new WeightProposal(slopeWithout, curvature).LogDensity(weight);
        return double.IsNaN(logOdds) ? 0 : Math.Clamp(isBirth ? logOdds : -logOdds, LeastLogScreen, 0);
    }

    private bool Decide(double logRatio, ref RandomSource random)
    {
        if (!(-random.NextExponential() < logRatio))
            return false;
        (now, next) = (next, now);
        return true;
    }

    /// <summary>
    /// The gradient is of the members alone. It leaves out the prior's power, which is unbounded near 0.
    /// </summary>
    private void Evaluate(Point point)
    {
        Span<double> weights = point.Weights, gradient = point.Gradient;
        double value = point.LogLikelihood = cells.Evaluate(weights, point.Slopes);
        for (int atom = 0; atom < weights.Length; atom++)
        {
            if (weights[atom] == 0)
                continue;
            gradient[atom] = cells.Slope(atom, point.Slopes) - weightRate;
            value -= weightRate * weights[atom];
            if (shape != 1)
                value += (shape - 1) * Math.Log(weights[atom]);
        }
        point.LogDensity = value;
    }

    private sealed class Point
    {
        private AlignedArray<double> values, slopes;
        private int atoms, cells;

        public Span<double> Weights => values.Span[..atoms];

        public Span<double> Gradient => values.Span.Slice(atoms, atoms);

        public Span<double> Slopes => slopes.Span[..cells];

        public double LogLikelihood { get; set; }

        public double LogDensity { get; set; }

        public void Resize(int count) => Buffers.Reserve(ref values, 2 * (atoms = count));

        public void ResizeCells(int count) => Buffers.Reserve(ref slopes, cells = count);
    }
}
