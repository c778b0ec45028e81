;; The three dense loops in WebAssembly SIMD, two doubles at a time, to see what they could gain.
;; Each reads a row of `bytes` bytes, a multiple of 16, at `row`.
(module
  (memory (import "host" "memory") 1)

  ;; min_u c_u + min_u (c_u + f_u), with f at address 0.
  (func (export "minima") (param $row i32) (param $bytes i32) (result f64)
    (local $at i32) (local $cost v128) (local $least v128) (local $alone v128)
    (local.set $least (local.tee $alone (f64x2.splat (f64.const inf))))
    (loop $next
      (local.set $cost (v128.load (i32.add (local.get $row) (local.get $at))))
      (local.set $least (f64x2.pmin (local.get $least) (local.get $cost)))
      (local.set $alone (f64x2.pmin (local.get $alone) (f64x2.add (local.get $cost) (v128.load (local.get $at)))))
      (br_if $next (i32.lt_u (local.tee $at (i32.add (local.get $at) (i32.const 16))) (local.get $bytes))))
    (f64.add
      (f64.min (f64x2.extract_lane 0 (local.get $least)) (f64x2.extract_lane 1 (local.get $least)))
      (f64.min (f64x2.extract_lane 0 (local.get $alone)) (f64x2.extract_lane 1 (local.get $alone)))))

  ;; Writes the positions of the costs below `level` to `out`, and returns their count. Prefix selection does just
  ;; this, and the final check does it before its exact sums.
  (func (export "below") (param $row i32) (param $bytes i32) (param $level f64) (param $out i32) (result i32)
    (local $at i32) (local $mask i32) (local $end i32)
    (local.set $end (local.get $out))
    (loop $next
      (local.set $mask (i64x2.bitmask
        (f64x2.lt (v128.load (i32.add (local.get $row) (local.get $at))) (f64x2.splat (local.get $level)))))
      (i32.store (local.get $end) (i32.shr_u (local.get $at) (i32.const 3)))
      (local.set $end (i32.add (local.get $end) (i32.shl (i32.and (local.get $mask) (i32.const 1)) (i32.const 2))))
      (i32.store (local.get $end) (i32.add (i32.shr_u (local.get $at) (i32.const 3)) (i32.const 1)))
      (local.set $end (i32.add (local.get $end) (i32.shl (i32.and (local.get $mask) (i32.const 2)) (i32.const 1))))
      (br_if $next (i32.lt_u (local.tee $at (i32.add (local.get $at) (i32.const 16))) (local.get $bytes))))
    (i32.shr_u (i32.sub (local.get $end) (local.get $out)) (i32.const 2))))
