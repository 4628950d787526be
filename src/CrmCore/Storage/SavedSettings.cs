namespace CrmCore.Storage;

/// <summary>How an immutable record of settings is stored as <see cref="Fields"/>: one line for each setting.</summary>
internal sealed class SavedSettings<TOwner>
{
    private readonly List<Setting> settings = [];
    private int untagged;

    public SavedSettings<TOwner> Value<T>(string tag, Func<TOwner, T> get, Func<TOwner, T, TOwner> with)
        where T : unmanaged =>
        Part(tag, (owner, writer) => writer.Write(get(owner)), (owner, reader) => with(owner, reader.Read<T>()));

    public SavedSettings<TOwner> Switch(string tag, Func<TOwner, bool> get, Func<TOwner, bool, TOwner> with) =>
        Part(tag, (owner, writer) => writer.Write(get(owner)), (owner, reader) => with(owner, reader.ReadBoolean()));

    public SavedSettings<TOwner> Optional<T>(string tag, Func<TOwner, T?> get, Func<TOwner, T?, TOwner> with)
        where T : unmanaged =>
        Part(
            tag,
            (owner, writer) => writer.WriteOptional(get(owner)),
            (owner, reader) => with(owner, reader.ReadOptional<T>()));

    public SavedSettings<TOwner> Part(
        string tag, Action<TOwner, StateWriter> write, Func<TOwner, StateReader, TOwner> read)
    {
        settings.Add(new Setting(tag, write, read));
        return this;
    }

    /// <summary>Format version 1 holds the settings listed so far, in this order and with no tags.</summary>
    public SavedSettings<TOwner> EndOfVersion1()
    {
        untagged = settings.Count;
        return this;
    }

    public void Write(StateWriter writer, TOwner owner)
    {
        var fields = new Fields();
        foreach (Setting setting in settings)
            fields.AddPart(setting.Tag, part => setting.Write(owner, part));
        fields.Write(writer);
    }

    /// <summary>A setting that the file lacks keeps its value in <paramref name="defaults"/>.</summary>
    public TOwner Read(StateReader reader, TOwner defaults)
    {
        if (reader.Version == 1)
            return settings.Take(untagged).Aggregate(defaults, (owner, setting) => setting.Read(owner, reader));
        var fields = Fields.Read(reader);
        return settings.Aggregate(
            defaults, (owner, setting) => fields.Open(setting.Tag) is { } part ? setting.Read(owner, part) : owner);
    }

    private sealed record Setting(
        string Tag, Action<TOwner, StateWriter> Write, Func<TOwner, StateReader, TOwner> Read);
}
