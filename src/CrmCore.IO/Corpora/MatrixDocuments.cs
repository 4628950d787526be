using CrmCore.IO.Matrices;

namespace CrmCore.IO.Corpora;

/// <summary>The rows of a matrix of counts as documents.</summary>
internal sealed class MatrixDocuments : CountedDocuments
{
    private readonly SparseMatrix matrix;
    private int row = -1;

    public MatrixDocuments(SparseMatrix matrix, string name, CorpusFormat format, IReadOnlyList<string>? modelWords)
        : base(name, format, modelWords)
    {
        this.matrix = matrix;
        SetWords(matrix.FirstId, matrix.ColumnNames, matrix.Columns);
    }

    public override bool HasLabels => matrix.RowLabels is not null;

    public override string? Label => matrix.RowLabels?[row];

    public override bool Read(List<int> words)
    {
        if (++row == matrix.Rows)
            return false;
        for (int cell = matrix.Starts[row]; cell < matrix.Starts[row + 1]; cell++)
            Append(words, matrix.FirstId + matrix.Ids[cell], (long)matrix.Values[cell]);
        return true;
    }

    protected override InvalidDataException Refuse(string cause) => Problem.In($"{Name}, document {row + 1}", cause);
}
