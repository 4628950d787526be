using CrmCore.IO.Files;

namespace CrmCore.IO.Matrices;

/// <summary>Recognises and reads the formats that can hold nothing but a matrix.</summary>
internal static class MatrixOpener
{
    /// <summary>The matrix, or null if the source is of another kind.</summary>
    public static SparseMatrix? TryRead(Source source, TableReadOptions options, MatrixRequest request, ReadLog log)
    {
        switch (source.File)
        {
            case null when TenXFiles.FindMatrix(source.Name) is { } path:
                using (var matrix = new Source(path, options.Encoding, 0, log.Warnings))
                    return ReadMatrixMarket(matrix.Text, true, options, request, log);
            case { IsNpy: true } array:
                log.Format = "a NumPy array";
                return ReadArray(array, options, request, log);
            case { IsNpz: true } archive:
                return NpzFile.Read(archive, options, request, log);
            case { IsHdf5: true } container:
                return Hdf5File.Read(container, options, request, log);
        }
        if (!source.IsText)
            return null;
        TextInput text = source.Text;
        return MatrixMarket.Recognise(text) || text.Extension == ".mtx"
            ? ReadMatrixMarket(text, false, options, request, log)
            : Svmlight.Recognise(text) ? Svmlight.Read(text, options, request, log)
            : null;
    }

    public static SparseMatrix ReadArray(InputFile file, TableReadOptions options, MatrixRequest request, ReadLog log)
    {
        using var array = new NpyTable(file, new TableReadOptions { Missing = options.Missing });
        var entries = new EntryList(file.Name, request.CountsOnly);
        var cells = new double[array.Columns.Kept.Length];
        int rows = 0;
        for (; cells.Length > 0 && array.Read(cells); rows++)
        {
            for (int column = 0; column < cells.Length; column++)
                entries.Put(rows, column, cells[column]);
        }
        bool turn = Orientation.Turns(rows, cells.Length, options.Transpose, request, file.Name, log);
        return entries.Build(rows, cells.Length, turn);
    }

    private static SparseMatrix ReadMatrixMarket(
        TextInput text, bool inFolder, TableReadOptions options, MatrixRequest request, ReadLog log)
    {
        var header = new MatrixMarket(text);
        bool named = inFolder || (request.Vocabulary is null && options.Transpose != false);
        if (named && TenXFiles.Beside(text.Name, inFolder) is { } lists)
            return lists.Read(header, options, request, log);
        if (inFolder)
        {
            throw Problem.In(
                text.Name,
                "a 10x folder also needs barcodes.tsv and features.tsv or genes.tsv. To read the matrix without " +
                "names, give its own path, with --transpose if the cells are its columns.");
        }
        log.Format = "Matrix Market";
        return header.Read(
            request.CountsOnly,
            Orientation.Turns(header.Rows, header.Columns, options.Transpose, request, text.Name, log));
    }
}
