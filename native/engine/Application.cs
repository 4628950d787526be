namespace CrmCore.Native;

/// <summary>Applies a fit to every row or document of new data, in parallel.</summary>
internal sealed class Application(int? threads, HostProgress progress)
{
    public Resource Of(FeatureFit fit, Table table)
    {
        CheckColumns(table.Columns, table.ColumnNames, fit.Columns, fit.ColumnNames, "column");
        double[][] counts = new double[table.Rows][], fitted = new double[table.Rows][];
        int features = fit.FeatureCount, columns = fit.Columns;
        double[] Cells(int row) => [.. Enumerable.Range(0, columns).Select(column => table[row, column])];
        ForEach(table.Rows, row =>
        {
            try
            {
                (counts[row], fitted[row]) = fit.Apply(Cells(row));
            }
            catch (ArgumentException error)
            {
                throw new ArgumentException($"Row {row + 1} of the new data is refused. {error.Message}", error);
            }
        });
        return new Resource("a feature fit's result")
        {
            Numbers = { ["counts"] = () => Matrix.Of(counts, features), ["fitted"] = () => Matrix.Of(fitted, columns) },
        };
    }

    public Resource Of(TopicFit fit, Corpus corpus)
    {
        CheckColumns(corpus.VocabularySize, corpus.Vocabulary, fit.VocabularySize, fit.Vocabulary, "word");
        var documents = new double[corpus.Documents][];
        int topics = fit.TopicCount;
        ForEach(corpus.Documents, document => documents[document] = fit.Apply(corpus[document]));
        return new Resource("a topic fit's result")
        {
            Numbers = { ["documents"] = () => Matrix.Of(documents, topics) },
        };
    }

    private static void CheckColumns(
        int count, IReadOnlyList<string>? names, int fitCount, IReadOnlyList<string>? fitNames, string noun)
    {
        if (count != fitCount)
            throw new ArgumentException($"The new data has {count} {noun}s, but the fit has {fitCount}.");
        for (int index = 0; names is not null && fitNames is not null && index < count; index++)
        {
            if (names[index] != fitNames[index])
            {
                throw new ArgumentException(
                    $"The new data's {noun} {index + 1} is '{names[index]}', but the fit's is '{fitNames[index]}'.");
            }
        }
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
