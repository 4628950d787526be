namespace CrmCore.IO.Matrices;

/// <summary>What a matrix is wanted for.</summary>
/// <param name="CountsOnly">Whether every value must be a count.</param>
/// <param name="Vocabulary">The words of <c>--vocab</c>, if it was given.</param>
internal sealed record MatrixRequest(bool CountsOnly, string[]? Vocabulary = null);

/// <summary>
/// A matrix in compressed rows, whatever its file's format. Each row's columns rise; zeros are left out.
/// </summary>
internal sealed record SparseMatrix(int Columns, int[] Starts, int[] Ids, double[] Values)
{
    public int Rows => Starts.Length - 1;

    public IReadOnlyList<string>? RowLabels { get; init; }

    public string[]? ColumnNames { get; init; }

    /// <summary>The number that the file gives its first column.</summary>
    public int FirstId { get; init; }

    /// <summary>Whether there may be more columns than the file shows, all of them zero.</summary>
    public bool IsOpenEnded { get; init; }

    /// <summary>The matrix of these columns, in this order.</summary>
    public SparseMatrix Select(int[] columns, string file)
    {
        var places = new int[Columns];
        Array.Fill(places, -1);
        for (int place = 0; place < columns.Length; place++)
            places[columns[place]] = place;
        var entries = new EntryList(file, countsOnly: false);
        for (int row = 0; row < Rows; row++)
        {
            for (int cell = Starts[row]; cell < Starts[row + 1]; cell++)
            {
                if (places[Ids[cell]] >= 0)
                    entries.Add(row, places[Ids[cell]], Values[cell]);
            }
        }
        return entries.Build(Rows, columns.Length, turn: false) with
        {
            RowLabels = RowLabels,
            ColumnNames = [.. columns.Select(column => ColumnNames?[column] ?? $"{FirstId + column}")],
        };
    }
}
