using CrmCore.Numerics;
using CrmCore.Sampling;

namespace CrmCore.Topics;

/// <summary>Fills the table with the topics ψ of all the measure's atoms, given the tokens' topics and β.</summary>
internal sealed class TraitStep
{
    /// <summary>In a column that sums to less, cells too small for a float could matter.</summary>
    private const double LeastSum = 1e-3;

    /// <summary>A smaller β would be lost in rounding when a token leaves itself out of count + β.</summary>
    private const double LeastSmoothing = 1e-4;

    private readonly TopicState state;
    private readonly Action<int, int> drawBand, sumBand, smoothBand;
    private double[] sums = [], logs = [];
    private StreamKey key;
    private double smoothing;

    public TraitStep(TopicState state)
    {
        this.state = state;
        TopicTable table = state.Table;
        drawBand = (band, worker) => state.Kernels(worker).Table.Draw(table, band, state.Words[band], smoothing, key);
        sumBand = (band, worker) => state.Kernels(worker).Table.SumMasses(table, band);
        smoothBand = (band, worker) =>
            state.Kernels(worker).Table.Smooth(table, band, state.Words[band], (float)smoothing);
    }

    /// <summary>Draws ψ_k from Dirichlet(n_k + β), as gamma variates with a scale for each column.</summary>
    public void Draw(double wordPrior, SliceSchedule schedule, StreamKey traits)
    {
        TopicTable table = state.Table;
        table.Resize(state.Slots);
        (table.HoldsMeans, smoothing, key) = (false, wordPrior, traits.Branch(0));
        state.Workers.For(table.Bands, drawBand);
        table.SumColumns(Buffers.Reserve(ref sums, table.Width));
        foreach (Atom atom in state.Measure.Atoms)
        {
            if (sums[atom.Slot] < LeastSum)
                sums[atom.Slot] = RedrawInLogs(atom.Slot, traits.Branch(1).Stream(atom.Slot));
        }
        table.Weigh(state.Measure.Atoms, sums, state.Prior, schedule);
        state.Workers.For(table.Bands, sumBand);
    }

    /// <summary>For warm-up only: the means of ψ, with which tokens move as if ψ were integrated out.</summary>
    public void Smooth(double wordPrior)
    {
        TopicTable table = state.Table;
        table.Resize(state.Slots);
        (table.HoldsMeans, smoothing) = (true, Math.Max(wordPrior, LeastSmoothing));
        Buffers.Reserve(ref sums, table.Width);
        foreach (Atom atom in state.Measure.Atoms)
            sums[atom.Slot] = state.Documents.Total(atom.Slot) + table.Words * smoothing;
        table.Weigh(state.Measure.Atoms, sums, state.Prior, new SliceSchedule(state.Measure.Count, 1));
        state.Workers.For(table.Bands, smoothBand);
    }

    /// <summary>
    /// Draws a column again, scaled to a largest cell of 1, and returns its sum. Gamma variates' proportions are
    /// independent of their sum, so choosing by the sum which columns to draw again changes no distribution.
    /// </summary>
    private double RedrawInLogs(int slot, RandomSource random)
    {
        TopicTable table = state.Table;
        Span<double> column = Buffers.Reserve(ref logs, table.Words);
        column.Fill(smoothing);
        for (int band = 0; state.Atoms.IsActive(slot) && band < table.Bands; band++)
        {
            foreach (WordCount cell in state.Words[band])
                column[band * TopicTable.BandWords + cell.Word] += cell.Slot == slot ? cell.Count : 0;
        }

        double largest = double.NegativeInfinity, sum = 0;
        foreach (ref double cell in column)
            largest = Math.Max(largest, cell = random.NextLogGamma(cell));
        for (int word = 0; word < column.Length; word++)
            sum += table[word, slot] = column[word] - largest < -46 ? 0 : (float)Math.Exp(column[word] - largest);
        return sum;
    }
}
