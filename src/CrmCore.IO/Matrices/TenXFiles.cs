using System.Text.RegularExpressions;
using CrmCore.IO.Cells;
using CrmCore.IO.Files;

namespace CrmCore.IO.Matrices;

/// <summary>The lists of barcodes and of genes that stand beside a 10x matrix.</summary>
internal sealed partial record TenXFiles(string Barcodes, string Features)
{
    private const string Expression = "Gene Expression";

    /// <summary>The one Matrix Market file in a folder or a little below it, or null if there is none.</summary>
    public static string? FindMatrix(string folder)
    {
        var nearby = new EnumerationOptions { RecurseSubdirectories = true, MaxRecursionDepth = 4 };
        string[] found = [.. Directory.EnumerateFiles(folder, "*.mtx*", nearby)
            .Where(path => MatrixName().IsMatch(Path.GetFileName(path))).Order(StringComparer.Ordinal)];
        if (found.Length == 0 && Directory.EnumerateFiles(folder, "*barcodes.tsv*").Any())
            throw Problem.In(folder, "it has the barcodes of a 10x folder, but no matrix.mtx or matrix.mtx.gz.");
        return found.Length < 2 ? found.FirstOrDefault() : throw Problem.In(
            folder,
            "it holds several matrices: " +
            Problem.List([.. found.Select(path => Path.GetRelativePath(folder, path))]) +
            ". Give the path of one; its barcodes and genes are then found beside it.");
    }

    /// <summary>The lists that share a matrix's prefix, or null if either is absent.</summary>
    /// <param name="matrix">The path of the matrix.</param>
    /// <param name="alone">Whether it is the folder's only one, so that any prefix will do.</param>
    public static TenXFiles? Beside(string matrix, bool alone)
    {
        Match name = MatrixName().Match(Path.GetFileName(matrix));
        if (!name.Success || !File.Exists(matrix))
            return null;
        string folder = Path.GetDirectoryName(Path.GetFullPath(matrix))!;
        (string Path, Match Name)[] lists = [.. Directory.EnumerateFiles(folder)
            .Select(path => Path.Combine(Path.GetDirectoryName(matrix)!, Path.GetFileName(path)))
            .Order(StringComparer.Ordinal).Select(path => (Path: path, Name: ListName().Match(Path.GetFileName(path))))
            .Where(list => list.Name.Success)];
        string? Find(string kind)
        {
            (string Path, Match Name)[] ofKind = [.. lists.Where(list => list.Name.Groups[kind].Success)];
            string prefix = name.Groups["prefix"].Value;
            return ofKind.FirstOrDefault(list => list.Name.Groups["prefix"].Value == prefix).Path ??
                (alone && ofKind.Length == 1 ? ofKind[0].Path : null);
        }
        return (Find("cells"), Find("genes")) is (string barcodes, string features) ? new(barcodes, features) : null;
    }

    /// <summary>Names the genes, and keeps one type of feature if there are several, such as antibodies.</summary>
    public static SparseMatrix NameFeatures(
        SparseMatrix matrix, string[] names, string[]? types, string? layer, string file, ReadLog log)
    {
        List<string> repeats = [];
        matrix = matrix with { ColumnNames = NameLookup.MakeDistinct(names, file, repeats) };
        if (repeats.Count > 0)
            log.Notes.Add("numbered the genes whose names repeat");
        string[] kinds = [.. (types ?? []).Distinct()];
        if (layer is "all" || (layer is null && (kinds.Length < 2 || !kinds.Contains(Expression))))
            return matrix;
        int[] kept = [.. Enumerable.Range(0, names.Length).Where(column => types?[column] == (layer ?? Expression))];
        if (kept.Length == 0)
        {
            throw Problem.In(
                file, $"--layer {Problem.Quote(layer)} matches none of {Problem.List(["all", .. kinds])}.");
        }
        if (layer is null)
        {
            log.Drop(
                file, $"left out the {names.Length - kept.Length} features that are not '{Expression}'",
                "To keep them, pass --layer all.");
        }
        return matrix.Select(kept, file);
    }

    public SparseMatrix Read(MatrixMarket header, TableReadOptions options, MatrixRequest request, ReadLog log)
    {
        List<string[]> barcodes = ReadList(Barcodes, options, log), features = ReadList(Features, options, log);
        // Lists that went through pandas or R have gained a header.
        bool Fits(int genes, int cells, int spare) =>
            (uint)(features.Count - genes) <= spare && (uint)(barcodes.Count - cells) <= spare;
        bool cellsInColumns = Fits(header.Rows, header.Columns, 0) ||
            (!Fits(header.Columns, header.Rows, 0) && Fits(header.Rows, header.Columns, 1));
        (int genes, int cells) = cellsInColumns ? (header.Rows, header.Columns) : (header.Columns, header.Rows);
        if (!Fits(genes, cells, 1) || (features.Count > genes && !IsHeader(features)) ||
            (barcodes.Count > cells && !IsHeader(barcodes)))
        {
            throw Problem.In(
                Features,
                $"it lists {features.Count} genes and {Path.GetFileName(Barcodes)} {barcodes.Count} cells, but the " +
                $"matrix is {header.Rows} by {header.Columns}. The three files must come from one run.");
        }
        (features, barcodes) = (Unnumbered(features[^genes..]), Unnumbered(barcodes[^cells..]));
        if (features.All(line => line.Length == 2) && features.Any(line => line[1] == Expression))
            features = [.. features.Select(line => (string[])[line[0], .. line])];

        log.Format = $"10x Matrix Market, a cell in each {(cellsInColumns ? "column" : "row")}";
        log.Labels = Path.GetFileName(Barcodes);
        SparseMatrix matrix = header.Read(request.CountsOnly, cellsInColumns) with
        {
            RowLabels = [.. barcodes.Select(line => line[0])],
        };
        string[] names = [.. features.Select(line => line is [_, { Length: > 0 } symbol, ..] ? symbol : line[0])];
        string[]? types = features.All(line => line.Length > 2) ? [.. features.Select(line => line[2])] : null;
        return NameFeatures(matrix, names, types, options.Layer, Features, log);
    }

    private static List<string[]> Unnumbered(List<string[]> list) =>
        list.All(line => line.Length > 1 && line[0].All(char.IsAsciiDigit)) ? [.. list.Select(line => line[1..])]
            : list;

    private static bool IsHeader(List<string[]> list) => list[0].Any(cell => Heading().IsMatch(cell));

    private static List<string[]> ReadList(string path, TableReadOptions options, ReadLog log)
    {
        using var source = new Source(path, options.Encoding, 0, log.Warnings);
        char separator =
            source.Text.Extension == ".csv" ? ',' : SpacedGene().IsMatch(source.Text.PeekLines()) ? ' ' : '\t';
        List<string[]> lines = [];
        while (source.Text.NextFilledLine() is { IsEmpty: false } line)
        {
            Limits.CheckMemory(path, 200.0 * lines.Count);
            lines.Add([.. line.ToString().Split(separator).Select(cell => cell.Trim().Trim('"'))]);
        }
        return lines;
    }

    [GeneratedRegex(@"^(?!\.)(?<prefix>.*?)[_.-]?(matrix)?\.mtx(\.gz)?$", RegexOptions.IgnoreCase)]
    private static partial Regex MatrixName();

    [GeneratedRegex(
        @"^(?!\.)(?<prefix>.*?)[_.-]?((?<cells>barcodes?|cells?)|(?<genes>features?|genes?))([_.-]?(names|ids))?" +
        @"\.(tsv|csv|txt)(\.gz)?$",
        RegexOptions.IgnoreCase)]
    private static partial Regex ListName();

    [GeneratedRegex(@"\AENS\S+ \S+\n")]
    private static partial Regex SpacedGene();

    [GeneratedRegex(
        @"^(x|0|v1|id|name|index|symbol|(gene|feature|barcode|cell)s?([_. ]\w+)?)$", RegexOptions.IgnoreCase)]
    private static partial Regex Heading();
}
