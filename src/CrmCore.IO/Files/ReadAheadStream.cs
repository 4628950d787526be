using System.Buffers;
using System.Collections.Concurrent;

namespace CrmCore.IO.Files;

/// <summary>Reads a stream on a thread of its own, so that unpacking and parsing go on side by side.</summary>
internal sealed class ReadAheadStream : ForwardStream
{
    private const int BlockSize = 1 << 18;
    private const int BlocksAhead = 32;

    private readonly BlockingCollection<ArraySegment<byte>> blocks = new(BlocksAhead);
    private readonly CancellationTokenSource stop = new();
    private readonly Stream source;
    private readonly Task reading;
    private ArraySegment<byte> current;

    public ReadAheadStream(Stream source)
    {
        this.source = source;
        reading = Task.Factory.StartNew(
            Fill, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
    }

    public override int Read(Span<byte> buffer)
    {
        if (current.Count == 0)
        {
            if (current.Array is { } used)
                ArrayPool<byte>.Shared.Return(used);
            if (!blocks.TryTake(out current, Timeout.Infinite))
            {
                // What ended the source, if it was a fault, comes after all that was read before it.
                reading.GetAwaiter().GetResult();
                return 0;
            }
        }
        int count = Math.Min(buffer.Length, current.Count);
        current.AsSpan(0, count).CopyTo(buffer);
        current = current[count..];
        return count;
    }

    protected override void Dispose(bool disposing)
    {
        if (disposing && !stop.IsCancellationRequested)
        {
            stop.Cancel();
            reading.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing).GetAwaiter().GetResult();
            source.Dispose();
            blocks.Dispose();
            stop.Dispose();
        }
        base.Dispose(disposing);
    }

    private void Fill()
    {
        try
        {
            for (int count = BlockSize; count == BlockSize;)
            {
                byte[] block = ArrayPool<byte>.Shared.Rent(BlockSize);
                count = source.ReadAtLeast(block.AsSpan(0, BlockSize), BlockSize, throwOnEndOfStream: false);
                if (count > 0)
                    blocks.Add(new ArraySegment<byte>(block, 0, count), stop.Token);
            }
        }
        finally
        {
            blocks.CompleteAdding();
        }
    }
}
