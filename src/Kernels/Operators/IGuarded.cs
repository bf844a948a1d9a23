namespace FastSketch.Kernels;

/// <summary>An operator that can be refilled or disposed, which an iteration must keep as it is from first to last.</summary>
internal interface IGuarded
{
    Guard Guard { get; }
}

internal static class Holds
{
    /// <summary>Holds an operator for a whole call, if it is one of the library's objects.</summary>
    [MethodImpl(Inline)]
    public static Guard.ReadHold Read<TOperator>(scoped ref TOperator a, CancellationToken cancellationToken)
        where TOperator : allows ref struct =>
        !typeof(TOperator).IsValueType && Unsafe.As<TOperator, object?>(ref a) is IGuarded shared
            ? shared.Guard.Read(cancellationToken)
            : default;
}
