using CrmCore.IO.Files;
using PureHDF;

namespace CrmCore.IO.Matrices;

/// <summary>The matrix of an AnnData .h5ad file, or of a 10x .h5 file of either layout.</summary>
internal sealed class Hdf5File(IH5Group root, Hdf5Arrays arrays, string name, TableReadOptions options, ReadLog log)
{
    private const string Main = "X";
    private const string Raw = "raw";

    public static SparseMatrix Read(InputFile file, TableReadOptions options, MatrixRequest request, ReadLog log) =>
        Problem.Guard(file.Name, "HDF5 file", () =>
        {
            LzfFilter.Register();
            using var bytes = new WatchedStream(file.SeekableRest());
            using var root = H5File.Open(bytes, leaveOpen: true);
            var reader = new Hdf5File(root, new Hdf5Arrays(file.Name, bytes.Length), file.Name, options, log);
            return root.LinkExists("obs") && root.LinkExists("var")
                ? reader.ReadAnnData(request.CountsOnly)
                : reader.ReadTenX(request.CountsOnly);
        });

    private static string? Text(IH5Object owner, string attribute) =>
        owner.AttributeExists(attribute) ? owner.Attribute(attribute).Read<string>() : null;

    private SparseMatrix ReadTenX(bool countsOnly)
    {
        // Before version 3 of Cell Ranger, the group was named after the genome.
        IH5Group[] groups = [.. root.Children().OfType<IH5Group>().Where(group => group.LinkExists("barcodes"))];
        if (groups.Length == 0)
        {
            throw Problem.In(
                name, "this HDF5 file is neither AnnData nor a 10x matrix. Save it as .h5ad, .npz or CSV.");
        }
        IH5Group matrix = groups.FirstOrDefault(group => groups.Length == 1 || group.Name == options.Layer) ??
            throw Problem.In(
                name, $"say with --layer which genome to read: {Problem.List([.. groups.Select(one => one.Name)])}.");
        if (arrays.Numbers(matrix.Dataset("shape")).Take(3).ToArray() is not [double height, double width])
            throw Problem.In(name, "the matrix's shape is not two numbers.");
        (int genes, int cells) = (checked((int)height), checked((int)width));

        (log.Format, log.Labels) = ("10x HDF5", "the barcodes");
        SparseMatrix counts =
            Compressed(matrix, name, (genes, cells), true, countsOnly).Build(genes, cells, turn: true);
        counts = counts with { RowLabels = arrays.Names(matrix.Get("barcodes"), cells) };
        bool typed = matrix.LinkExists("features");
        return TenXFiles.NameFeatures(
            counts,
            arrays.Names(matrix.Get(typed ? "features/name" : "gene_names"), genes),
            typed ? arrays.Names(matrix.Get("features/feature_type"), genes) : null,
            groups.Length == 1 && options.Layer != matrix.Name ? options.Layer : null,
            name,
            log);
    }

    private SparseMatrix ReadAnnData(bool countsOnly)
    {
        OrderedDictionary<string, string> paths = [];
        if (root.LinkExists(Main))
            paths[Main] = Main;
        IEnumerable<IH5Object> layers = root.LinkExists("layers") ? root.Group("layers").Children() : [];
        foreach (IH5Object layer in layers)
            paths.TryAdd(layer.Name, $"layers/{layer.Name}");
        if (root.LinkExists(Raw) && root.Get(Raw) is IH5Group raw && raw.LinkExists(Main))
            paths.TryAdd(Raw, $"{Raw}/{Main}");
        string choices = $"Its matrices are {Problem.List([.. paths.Keys])}.";
        if (paths.Count == 0 || (options.Layer is not null && !paths.ContainsKey(options.Layer)))
            throw Problem.In(name, paths.Count == 0 ? "it holds no matrix." : $"--layer matches nothing. {choices}");

        string chosen = options.Layer ?? paths.GetAt(0).Key;
        // Analyses overwrite X with normalised values, and keep the counts in a layer or in raw.
        if (options.Layer is null && countsOnly && paths.Count > 1 && !StartsWithCounts(paths[chosen]))
        {
            string? counts = paths.Keys.OrderBy(layer => !layer.Contains("count", StringComparison.OrdinalIgnoreCase))
                .FirstOrDefault(layer => StartsWithCounts(paths[layer]));
            if (counts is not null)
            {
                log.Warnings.Add(
                    $"{name}: read {Problem.Quote(counts)}, since {Problem.Quote(chosen)} does not hold raw counts. " +
                    $"{choices} Choose with --layer.");
                chosen = counts;
            }
        }

        (log.Format, log.Labels) = ($"AnnData, matrix {Problem.Quote(chosen)}", "its index");
        (EntryList entries, int rows, int columns) = Entries(paths[chosen], countsOnly);
        string[]? cells = Index("obs", rows), genes = Index(paths[chosen] == "raw/X" ? "raw/var" : "var", columns);
        bool turn = Orientation.Turns(rows, columns, options.Transpose, new MatrixRequest(countsOnly), name, log);
        SparseMatrix matrix = entries.Build(rows, columns, turn) with { RowLabels = turn ? genes : cells };
        log.Labels = matrix.RowLabels is null ? null : log.Labels;
        return (turn ? cells : genes) is { } names ? TenXFiles.NameFeatures(matrix, names, null, null, name, log)
            : matrix;
    }

    private bool StartsWithCounts(string path) =>
        arrays.Numbers(root.Get(path) as IH5Dataset ?? root.Dataset($"{path}/data")).Take(100_000)
            .All(value => value >= 0 && double.IsInteger(value));

    private (EntryList Entries, int Rows, int Columns) Entries(string path, bool countsOnly)
    {
        string place = $"{name}, {Problem.Quote(path)}";
        IH5Object stored = root.Get(path);
        if (stored is IH5Group sparse)
        {
            IH5Attribute sizes = sparse.Attribute(sparse.AttributeExists("shape") ? "shape" : "h5sparse_shape");
            long[] shape = sizes.Type.Size == sizeof(int) ? [.. sizes.Read<int[]>()] : sizes.Read<long[]>();
            (int height, int width) = (checked((int)(uint)shape[0]), checked((int)(uint)shape[1]));
            string? encoding = Text(sparse, "encoding-type") ?? Text(sparse, "h5sparse_format");
            return encoding is "csr_matrix" or "csr" or "csc_matrix" or "csc"
                ? (Compressed(sparse, place, (height, width), encoding[2] == 'c', countsOnly), height, width)
                : throw Problem.In(place, $"the encoding {Problem.Quote(encoding)} is not that of a sparse matrix.");
        }

        if (arrays.Shape((IH5Dataset)stored) is not [int rows, int columns])
            throw Problem.In(place, "the matrix does not have two dimensions.");
        var entries = new EntryList(place, countsOnly);
        (int row, int column) = (0, 0);
        foreach (double value in arrays.Numbers((IH5Dataset)stored))
        {
            entries.Put(row, column, value);
            (row, column) = column + 1 < columns ? (row, column + 1) : (row + 1, 0);
        }
        return (entries, rows, columns);
    }

    private EntryList Compressed(IH5Group group, string place, (int, int) shape, bool byColumn, bool countsOnly)
    {
        var entries = new EntryList(place, countsOnly);
        IH5Dataset data = group.Dataset("data");
        entries.Expect(arrays.Shape(data)[0]);
        entries.PutCompressed(
            shape, byColumn, arrays.Numbers(group.Dataset("indptr")), arrays.Numbers(group.Dataset("indices")),
            arrays.Numbers(data));
        return entries;
    }

    private string[]? Index(string path, int expected)
    {
        if (root.Get(path) is IH5Group frame)
            return arrays.Names(frame.Get(Text(frame, "_index") ?? "_index"), expected);
        log.Warnings.Add($"{name}: read no names from '{path}', which is older than AnnData 0.7. Save the file anew.");
        return null;
    }
}
