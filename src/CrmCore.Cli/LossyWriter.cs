using System.Text;

namespace CrmCore.Cli;

/// <summary>
/// Drops what cannot be written, so that progress on a terminal that has gone cannot cost a checkpoint.
/// </summary>
internal sealed class LossyWriter(TextWriter target) : TextWriter
{
    public override Encoding Encoding => target.Encoding;

    public override void Write(char value) => Write(value.ToString());

    public override void Write(char[] buffer, int index, int count) => Write(new string(buffer, index, count));

    public override void WriteLine(string? value) => Write(value + NewLine);

    public override void Write(string? value)
    {
        try
        {
            target.Write(value);
        }
        catch (IOException)
        {
            // There is nowhere left to report it.
        }
    }
}
