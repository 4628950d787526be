using CrmCore.Numerics;

namespace CrmCore.Signatures;

/// <summary>The changes that the search tries on a draft. Each returns a new one, whose rows must be fitted.</summary>
internal sealed class DraftEdits(SignatureSetup setup, Sketch sketch)
{
    /// <summary>A new signature starts with the prior odds that it would have in this share of the rows.</summary>
    private const double NewRate = 0.25;

    /// <summary>The known signatures and, unless they are all, one of the columns' totals.</summary>
    public Draft First()
    {
        int known = setup.Known.Length;
        var draft = new Draft(sketch.Rows, sketch.Width, known, known + (setup.Settings.OnlyKnown ? 0 : 1));
        draft.Dispersion = Math.Max(setup.Settings.Dispersion ?? 0.1, DraftFitter.LeastDispersion);
        Array.Fill(draft.Uses, NewRate * sketch.Rows);
        for (int atom = 0; atom < known; atom++)
        {
            for (int place = 0; place < sketch.Columns.Length; place++)
                draft.Trait(atom)[place] = setup.Known[atom][sketch.Columns[place]];
        }
        for (int row = 0; row < sketch.Rows && draft.Count > known; row++)
            VectorMath.AddScaled(draft.Trait(known), 1 / (sketch.Totals[row] + 1), sketch[row]);
        DraftFitter.Normalize(draft);
        return draft;
    }

    /// <summary>Adds signatures from badly fitted rows: what is left unexplained of one, or the whole of it.</summary>
    public Draft Grow(Draft draft, int more, ref RandomSource random)
    {
        Draft grown = draft.Keep(draft.Learned(), more);
        double[] means = new double[sketch.Width], chances = new double[sketch.Rows];
        for (int row = 0; row < sketch.Rows; row++)
        {
            DesignKernel.Combine(draft.Traits, draft.WeightsOf(row), Sketch.Offset, means);
            double misfit = 0;
            for (int cell = 0; cell < sketch.Columns.Length; cell++)
            {
                double residual = sketch[row][cell] + Sketch.Offset - means[cell];
                misfit += residual * residual / (means[cell] * (1 + draft.Dispersion * means[cell]));
            }
            chances[row] = misfit;
        }
        double typical = chances.Order().ElementAt(sketch.Rows / 2);
        foreach (ref double chance in chances.AsSpan())
            chance = Math.Pow(Math.Clamp(chance - typical, 1e-3, 10 * typical + 1), 3);

        for (int atom = draft.Count; atom < grown.Count; atom++)
        {
            int row = random.NextCategorical(chances);
            chances[row] *= 1e-3;
            double explained = random.NextBernoulli(0.7) ? 0.9 : 0;
            DesignKernel.Combine(draft.Traits, draft.WeightsOf(row), 0, means);
            for (int cell = 0; cell < sketch.Columns.Length; cell++)
                grown.Trait(atom)[cell] = Math.Max(sketch[row][cell] - explained * means[cell], 0);
            grown.Uses[atom] = NewRate * sketch.Rows;
        }
        DraftFitter.Normalize(grown);
        return grown;
    }

    /// <summary>
    /// Parts a signature in two along the direction in which its rows' residuals vary most. A known one stays as it is
    /// and gets a neighbour.
    /// </summary>
    public Draft Split(Draft draft, int atom, ref RandomSource random)
    {
        Draft split = draft.Keep(draft.Learned(), 1);
        double[] direction = LeadingResidual(draft, atom, ref random);
        Span<double> trait = split.Trait(atom), twin = split.Trait(draft.Count);
        double size = 0.5 * Quads.Total(trait) / (direction.Sum(Math.Abs) + 1e-300);
        for (int cell = 0; cell < trait.Length; cell++)
        {
            twin[cell] = Math.Max(trait[cell] + size * direction[cell], 0);
            if (atom >= draft.Known)
                trait[cell] = Math.Max(trait[cell] - size * direction[cell], 0);
        }
        split.Uses[^1] = draft.Uses[atom];
        DraftFitter.Normalize(split);
        return split;
    }

    /// <summary>
    /// Undoes a common trap: other signatures have each lost a little of this one, so all their rows need it. They get
    /// back what the third of its rows with the least of it suggest. Null if no signature's rows all have it.
    /// </summary>
    public Draft? Confine(Draft draft, int atom)
    {
        const int Rounds = 20, FewestRows = 12;
        double Share(int row, int of) => draft.WeightsOf(row)[of] / (sketch.Totals[row] + 1);
        int[] users =
            [.. Enumerable.Range(0, draft.Rows).Where(row => Share(row, atom) > 0).OrderBy(row => Share(row, atom))];
        int[] hosts = [.. draft.Learned().Where(other =>
            other != atom && users.Count(row => Share(row, other) > 0) >= 0.8 * draft.Uses[other])];
        if (users.Length < FewestRows || hosts.Length == 0)
            return null;

        int[] least = users[..(users.Length / 3)];
        double[] residuals = Array.ConvertAll(least, row => Share(row, atom)), parts = new double[hosts.Length];
        double[][] shares = Array.ConvertAll(hosts, host => Array.ConvertAll(least, row => Share(row, host)));
        for (int step = 0; step < Rounds * hosts.Length; step++)
        {
            double[] own = shares[step % hosts.Length];
            double change = Math.Max(
                VectorMath.Dot(own, residuals) / (VectorMath.Dot(own, own) + 1e-300), -parts[step % hosts.Length]);
            parts[step % hosts.Length] += change;
            VectorMath.AddScaled(residuals, -change, own);
        }

        Draft confined = draft.Keep(draft.Learned());
        foreach ((int host, double part) in hosts.Zip(parts))
            VectorMath.AddScaled(confined.Trait(host), part, draft.Trait(atom));
        confined.Uses[atom] -= least.Length;
        DraftFitter.Normalize(confined);
        return confined;
    }

    /// <summary>A few rounds of the power method on the residuals per unit of the signature's weight.</summary>
    private double[] LeadingResidual(Draft draft, int atom, ref RandomSource random)
    {
        const int Rounds = 4;
        int width = sketch.Width;
        int[] users = [.. Enumerable.Range(0, draft.Rows).Where(row => draft.WeightsOf(row)[atom] > 0)];
        double[] slopes = new double[users.Length * width], information = new double[width], means = new double[width];
        for (int user = 0; user < users.Length; user++)
        {
            DesignKernel.Combine(draft.Traits, draft.WeightsOf(users[user]), Sketch.Offset, means);
            double weight = draft.WeightsOf(users[user])[atom];
            ReadOnlySpan<double> counts = sketch[users[user]];
            for (int cell = 0; cell < width; cell++)
            {
                double scaled = weight / (means[cell] * (1 + draft.Dispersion * means[cell]));
                slopes[user * width + cell] = scaled * (counts[cell] + Sketch.Offset - means[cell]);
                information[cell] += scaled * weight;
            }
        }

        double[] direction = new double[width], scores = new double[users.Length];
        foreach (ref double score in scores.AsSpan())
            score = random.NextNormal();
        for (int round = 0; round < Rounds; round++)
        {
            DesignKernel.Combine(slopes, scores, 0, direction);
            for (int cell = 0; cell < width; cell++)
                direction[cell] /= information[cell] + 1e-300;
            DesignKernel.Products(slopes, direction, scores);
        }
        return direction;
    }
}
