namespace CrmCore.Native;

/// <summary>Applies a fit to every row or document of new data, in parallel.</summary>
internal sealed class Application(HostModel model, int? threads, HostProgress progress)
{
    /// <summary>How many draws of the missing cells are wanted.</summary>
    public int? Imputations { get; init; }

    /// <summary>A result that has only its warnings so far.</summary>
    public Resource Result(IReadOnlyList<string> warnings) =>
        new($"a {model.Noun} fit's result") { Texts = { ["warnings"] = () => warnings } };

    /// <summary><paramref name="apply"/> gives one row of each of the <paramref name="results"/>.</summary>
    public Resource Over(int rows, Func<int, double[][]> apply, params (string Name, int Columns)[] results)
    {
        var found = new double[rows][][];
        ForEach(rows, row =>
        {
            try
            {
                found[row] = apply(row);
            }
            catch (ArgumentException error)
            {
                throw new ArgumentException($"Row {row + 1} of the new data is refused. {error.Message}", error);
            }
        });
        Resource resource = Result([]);
        foreach ((int index, (string name, int columns)) in results.Index())
            resource.Numbers[name] = () => Matrix.OfRows(rows, columns, row => found[row][index]);
        return resource;
    }

    /// <summary>Runs work on all rows together, which cannot pause, on another thread while this one reports.</summary>
    public T AtOnce<T>(int rows, Func<int?, CancellationToken, T> work)
    {
        CancellationToken stop = progress.Token;
        Task<T> running = Task.Run(() => work(threads, stop), CancellationToken.None);
        progress.RunInTurns(turn => Task.WaitAny([running], turn), () => new RunProgress(0, 1, false, 0, 0, rows, 0));
        return running.GetAwaiter().GetResult();
    }

    private void ForEach(int count, Action<int> apply)
    {
        if (threads < 1)
            throw new ArgumentException($"The number of threads must be at least 1, but is {threads}.");
        int workers = Math.Min(threads ?? Environment.ProcessorCount, count), claimed = 0;
        void Drain(CancellationToken turn)
        {
            for (int item; !turn.IsCancellationRequested && (item = Interlocked.Increment(ref claimed) - 1) < count;)
                apply(item);
        }

        void Work(CancellationToken turn)
        {
            try
            {
                Parallel.For(0, workers, _ => Drain(turn));
            }
            catch (AggregateException failures)
            {
                throw failures.InnerExceptions[0];
            }
            if (claimed < count)
                throw new OperationCanceledException(turn);
        }

        progress.RunInTurns(Work, () => new RunProgress(0, 1, WarmingUp: false, 0, claimed, count, 0));
    }
}
