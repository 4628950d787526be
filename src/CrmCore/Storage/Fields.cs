namespace CrmCore.Storage;

/// <summary>
/// Values stored under tags, each with its length. A reader passes over a tag that it does not know and takes a
/// default for one that is absent, so a field can be added without a new format version.
/// </summary>
internal sealed class Fields
{
    private readonly SortedDictionary<string, byte[]> values = new(StringComparer.Ordinal);
    private int version = StateReader.NewestVersion;

    public static Fields Read(StateReader reader)
    {
        var fields = new Fields { version = reader.Version };
        for (int left = reader.ReadCount("number of fields"); left > 0; left--)
            StateReader.Check(fields.values.TryAdd(reader.ReadText(), reader.ReadArray<byte>()), "list of fields");
        return fields;
    }

    public Fields Add<T>(string tag, T value)
        where T : unmanaged => AddPart(tag, writer => writer.Write(value));

    public Fields AddPart(string tag, Action<StateWriter> write)
    {
        values.Add(tag, StateWriter.Capture(write));
        return this;
    }

    public T Get<T>(string tag, T absent)
        where T : unmanaged => Open(tag)?.Read<T>() ?? absent;

    /// <summary>A reader of one field, or null if the file lacks it.</summary>
    public StateReader? Open(string tag) =>
        values.TryGetValue(tag, out byte[]? bytes) ? new StateReader(bytes) { Version = version } : null;

    public void Write(StateWriter writer)
    {
        writer.Write(values.Count);
        foreach ((string tag, byte[] bytes) in values)
        {
            writer.WriteText(tag);
            writer.WriteArray<byte>(bytes);
        }
    }
}
