;; A dualoc pass over the heads of the sorted rows, which simd-pass.ts lays out.
;;
;; A head is a run of 48-byte blocks: four costs, then the addresses of their facilities' slacks. It is padded, and
;; ended, with costs of Infinity. Whole blocks are taken without a branch, since an entry beyond the client's level
;; neither lowers the minimum nor is charged. Mispredicted branches are most of what the same walk costs in JavaScript.
(module
  (import "host" "memory" (memory 1))
  (import "host" "raiseBeyondHead" (func $raiseBeyondHead (param $v i32) (result f64)))

  ;; Raises the clients listed from $step up to $lastStep, fills z, and returns its sum.
  ;; $records has 24 bytes a client: its ceiling, the least cost that its head lacks, and its head's address.
  (func (export "pass") (param $step i32) (param $lastStep i32) (param $records i32) (param $z i32) (result f64)
    (local $v i32) (local $record i32) (local $block i32) (local $end i32) (local $one i32) (local $other i32)
    (local $level f64) (local $sum f64) (local $levels v128) (local $pair v128)

    (loop $clients
      (local.set $v (i32.load (local.get $step)))
      (local.set $record (i32.add (local.get $records) (i32.mul (local.get $v) (i32.const 24))))
      (local.set $levels (v128.load64_splat (local.get $record)))
      (local.set $block (i32.load offset=16 (local.get $record)))
      (local.set $end (local.get $block))

      ;; Touch the start of the next client's head, so that it is in the cache by its turn.
      (local.set $one
        (i32.load
          (select
            (i32.add (local.get $step) (i32.const 4)) (local.get $step)
            (i32.lt_u (local.get $step) (local.get $lastStep)))))
      (local.set $one (i32.load offset=16 (i32.add (local.get $records) (i32.mul (local.get $one) (i32.const 24)))))
      (drop (i32.load (local.get $one)))
      (drop (i32.load offset=64 (local.get $one)))
      (drop (i32.load offset=128 (local.get $one)))
      (drop (i32.load offset=192 (local.get $one)))

      ;; level = min_u (c_vu + slack_u), in both lanes. It is settled once the costs reach it.
      (loop $minimum
        (local.set $pair
          (f64x2.pmin
            (f64x2.add
              (v128.load (local.get $end))
              (v128.load64_lane 1
                (i32.load offset=36 (local.get $end)) (v128.load64_zero (i32.load offset=32 (local.get $end)))))
            (f64x2.add
              (v128.load offset=16 (local.get $end))
              (v128.load64_lane 1
                (i32.load offset=44 (local.get $end)) (v128.load64_zero (i32.load offset=40 (local.get $end)))))))
        (local.set $levels
          (f64x2.pmin
            (local.get $levels)
            (f64x2.pmin
              (local.get $pair)
              (i8x16.shuffle 8 9 10 11 12 13 14 15 0 1 2 3 4 5 6 7 (local.get $pair) (local.get $pair)))))
        (local.set $level (f64x2.extract_lane 0 (local.get $levels)))
        (local.set $end (i32.add (local.get $end) (i32.const 48)))
        (br_if $minimum (f64.lt (f64.load (local.get $end)) (local.get $level))))

      (if (f64.gt (local.get $level) (f64.load offset=8 (local.get $record)))
        (then (local.set $level (call $raiseBeyondHead (local.get $v))))
        (else
          ;; slack_u = max(0, slack_u − (level − min(level, c_vu))), for a block's first pair and then its second.
          (loop $charge
            (local.set $one (i32.load offset=32 (local.get $block)))
            (local.set $other (i32.load offset=36 (local.get $block)))
            (local.set $pair
              (f64x2.pmax
                (f64x2.sub
                  (v128.load64_lane 1 (local.get $other) (v128.load64_zero (local.get $one)))
                  (f64x2.sub (local.get $levels) (f64x2.pmin (local.get $levels) (v128.load (local.get $block)))))
                (v128.const f64x2 0 0)))
            (v128.store64_lane 0 (local.get $one) (local.get $pair))
            (v128.store64_lane 1 (local.get $other) (local.get $pair))

            (local.set $one (i32.load offset=40 (local.get $block)))
            (local.set $other (i32.load offset=44 (local.get $block)))
            (local.set $pair
              (f64x2.pmax
                (f64x2.sub
                  (v128.load64_lane 1 (local.get $other) (v128.load64_zero (local.get $one)))
                  (f64x2.sub
                    (local.get $levels) (f64x2.pmin (local.get $levels) (v128.load offset=16 (local.get $block)))))
                (v128.const f64x2 0 0)))
            (v128.store64_lane 0 (local.get $one) (local.get $pair))
            (v128.store64_lane 1 (local.get $other) (local.get $pair))

            (local.set $block (i32.add (local.get $block) (i32.const 48)))
            (br_if $charge (i32.lt_u (local.get $block) (local.get $end))))))

      (f64.store (i32.add (local.get $z) (i32.shl (local.get $v) (i32.const 3))) (local.get $level))
      (local.set $sum (f64.add (local.get $sum) (local.get $level)))
      (local.set $step (i32.add (local.get $step) (i32.const 4)))
      (br_if $clients (i32.le_u (local.get $step) (local.get $lastStep))))

    (local.get $sum)))
