using System.Collections.Concurrent;
using System.Text.Json;

namespace CrmCore.Benchmarks.Figures;

/// <summary>
/// An experiment made of points, one to a core. Each is saved as it ends and never run again, so an
/// experiment that was stopped goes on where it was.
/// </summary>
internal abstract class Figure(string name)
{
    public string Name => name;

    public abstract string[] PointNames { get; }

    /// <summary>Runs the unsaved points from <paramref name="first"/> up to <paramref name="end"/>.</summary>
    public abstract void Measure(string folder, int first, int end);

    /// <summary>Writes the tables and plots of the points that are saved.</summary>
    public abstract void Report(string folder);
}

internal abstract class Figure<TResult>(string name) : Figure(name)
{
    public override string[] PointNames => [.. Points().Select(point => point.Name)];

    public override void Measure(string folder, int first, int end)
    {
        var open = Points().Take(first..end).Where(point => !File.Exists(PathOf(folder, point.Name))).ToList();
        if (open.Count == 0 || !Prepare())
            return;
        var points = Partitioner.Create(open, EnumerablePartitionerOptions.NoBuffering);
        int threads = CpuClock.IsPerThread ? Environment.ProcessorCount : 1;
        Parallel.ForEach(points, new ParallelOptions { MaxDegreeOfParallelism = threads }, point =>
        {
            double start = CpuClock.Seconds;
            string path = PathOf(folder, point.Name);
            Directory.CreateDirectory(Path.GetDirectoryName(path)!);
            File.WriteAllText(path + ".part", JsonSerializer.Serialize(point.Run()));
            File.Move(path + ".part", path, overwrite: true);
            Console.WriteLine($"{Name} {point.Name}: {CpuClock.Seconds - start:F1} CPU s");
        });
    }

    public override void Report(string folder)
    {
        string[] saved = [.. PointNames.Select(point => PathOf(folder, point)).Where(File.Exists)];
        Console.WriteLine($"{Name}: {saved.Length} of {PointNames.Length} points are in {folder}.");
        TResult[] results =
            [.. saved.SelectMany(path => JsonSerializer.Deserialize<TResult[]>(File.ReadAllText(path))!)];
        if (results.Length > 0)
            Report(results, Path.Combine(folder, Name));
    }

    /// <summary>Loads the data and rehearses what is to be timed. False if the data are absent.</summary>
    protected virtual bool Prepare() => true;

    protected abstract IEnumerable<(string Name, Func<TResult[]> Run)> Points();

    /// <summary>Writes files whose paths begin with <paramref name="stem"/>.</summary>
    protected abstract void Report(TResult[] results, string stem);

    private string PathOf(string folder, string point) => Path.Combine(folder, "points", Name, point + ".json");
}
