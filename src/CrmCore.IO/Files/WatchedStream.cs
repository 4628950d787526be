using System.Runtime.CompilerServices;

namespace CrmCore.IO.Files;

/// <summary>
/// Stops a library that damaged data has sent round in circles or ever deeper, by failing one of its reads. A stack
/// overflow could not be caught.
/// </summary>
internal sealed class WatchedStream(Stream source) : ForwardStream
{
    /// <summary>What a read costs beside its bytes, so that a loop of tiny reads ends too.</summary>
    private const int CostOfRead = 16;

    private long budget = (32L << 20) + 256 * source.Length;

    public override bool CanSeek => true;

    public override long Length { get; } = source.Length;

    public override long Position
    {
        get => source.Position;
        set => source.Position = value;
    }

    public override long Seek(long offset, SeekOrigin origin) => source.Seek(offset, origin);

    public override int Read(Span<byte> buffer)
    {
        if (!RuntimeHelpers.TryEnsureSufficientExecutionStack())
            throw new InvalidDataException("it is nested too deeply");
        int count = source.Read(buffer);
        budget -= count + CostOfRead;
        return budget >= 0 ? count : throw new InvalidDataException("its parts refer to one another without end");
    }

    /// <summary>Stays on the caller's stack, where its depth can be seen.</summary>
    public override ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default) =>
        new(Read(buffer.Span));

    public override Task<int> ReadAsync(byte[] buffer, int offset, int count, CancellationToken cancellationToken) =>
        Task.FromResult(Read(buffer, offset, count));
}
