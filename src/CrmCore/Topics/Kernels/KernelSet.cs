using CrmCore.Numerics;

namespace CrmCore.Topics;

/// <summary>One worker's kernels, at one vector width.</summary>
internal sealed record KernelSet(TokenKernel Tokens, TableKernel Table)
{
    public static KernelSet For(int vectorBits) => vectorBits switch
    {
        512 => For<Singles512>(),
        256 => For<Singles256>(),
        _ => For<Singles128>(),
    };

    private static KernelSet For<T>()
        where T : struct, ISingles<T> => new(new TokenKernel<T>(), new TableKernel<T>());
}
